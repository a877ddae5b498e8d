"""Incidents, from the first word of a call to their closing."""
