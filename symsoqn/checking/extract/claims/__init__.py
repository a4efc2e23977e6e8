"""Makes the statement of each claim and definition, and accounts for every other formula."""
