"""Every module here is imported at start, which registers its routes and its menu entries."""
