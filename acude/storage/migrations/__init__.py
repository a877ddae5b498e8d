"""Schema history. A released migration is never edited."""
