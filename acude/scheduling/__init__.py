"""Availability, shift plans, attendance and station work."""
