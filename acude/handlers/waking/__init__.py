"""Setting up an alarm in the chat, and what an alarm says."""
