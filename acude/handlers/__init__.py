"""Conversations and message wording, the same for every chat channel."""
