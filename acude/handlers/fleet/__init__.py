"""Conversations about the vehicles' records, trips and services."""
