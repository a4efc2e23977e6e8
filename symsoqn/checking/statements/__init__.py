"""What reading ends in and deciding starts from: statements, and their plain syntax."""
