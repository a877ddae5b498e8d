"""The one way to insist: ring, repeat, change channel and widen, until a person answers."""
