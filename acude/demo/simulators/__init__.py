"""Telegram and Twilio on loopback, as strict as the real ones. They share no code with `bot/`."""
