"""Mutual aid in chat."""
