"""Sending dispatches to feeds, social networks and other programs."""
