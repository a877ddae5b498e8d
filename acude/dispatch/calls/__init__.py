"""Taking a call, sending units to it, granting requests and ending it."""
