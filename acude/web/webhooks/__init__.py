"""The routes that Telegram and Twilio call."""
