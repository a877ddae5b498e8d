"""Where a call is, and whether another call is about the same place."""
