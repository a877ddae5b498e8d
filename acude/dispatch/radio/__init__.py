"""Which tones sound when, and which relays close. `hardware/` makes the sound.

The bridge process imports `specs`, `recordings` and `protocol`, so those use no database.
"""
