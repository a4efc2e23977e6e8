"""From a decision to words: what it rests on, where a false claim does hold, and the likely slip."""
