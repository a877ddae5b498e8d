"""Figures about what a department did, and the documents that carry them."""
