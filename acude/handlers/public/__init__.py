"""Conversations with citizens and callers, and with the operators who hear them."""
