"""What a text assumes, how far each assumption reaches, and so which hypotheses a claim has."""
