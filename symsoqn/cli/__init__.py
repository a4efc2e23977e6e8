"""The command line: arguments, progress and exit status. Nothing here imports SymPy until a command runs."""
