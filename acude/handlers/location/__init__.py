"""Where a call is, what is around it, and who gets there first."""
