"""Features to names, names back to features, and verdicts on lists of names."""
