"""Turns a file of any kind into one text, in which every place can be traced back to the file."""
