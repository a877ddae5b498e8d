"""Channels that need nothing but a way to send. `sending.CARRIERS` lists them."""
