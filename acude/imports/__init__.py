"""Turning users' rows into actions, and the matching exports."""
