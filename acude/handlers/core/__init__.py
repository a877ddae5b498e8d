"""What every conversation uses: the message that came in, the one that goes out, and prompts."""
