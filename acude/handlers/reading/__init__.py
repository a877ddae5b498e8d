"""What is done with a member's message that is neither a command nor a press."""
