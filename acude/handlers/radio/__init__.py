"""The radio, from the chat."""
