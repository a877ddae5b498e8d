"""Mutual aid. Each side writes only its own rows, and reads the other's through `crossing`."""
