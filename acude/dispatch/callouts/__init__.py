"""The life of a page: sending it, trying other channels, answers and silence."""
