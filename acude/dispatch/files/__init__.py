"""Photos, voice notes and documents that people send."""
