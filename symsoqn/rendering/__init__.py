"""Terminal text, exports, LaTeX, figures and plots. No mathematics is decided here."""
