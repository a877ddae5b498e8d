"""What comes in from the public, and what goes out to it."""
