"""Joining, the roster, help, and people who are not members."""
