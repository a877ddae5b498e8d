"""Conversations about buildings: with their occupants, their staff and the crews."""
