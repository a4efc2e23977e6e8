"""What a program does: its states, the moves that leave each, and its rewards."""
