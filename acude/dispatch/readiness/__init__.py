"""Whether a crew could roll, and the gaps in cover."""
