"""From a file to its text, and from the text to formulas: tokens that know their places."""
