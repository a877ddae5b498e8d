"""Registered buildings: guiding occupants out, and crews in."""
