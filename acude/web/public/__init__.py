"""The routes that need no login: the feed, and locating a caller."""
