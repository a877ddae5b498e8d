"""The dispatch console: what it shows, and what can be done from it."""
