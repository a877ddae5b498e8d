"""Transports: receiving, pacing and sending."""
