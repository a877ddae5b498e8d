"""Telegram, behind one adapter."""
