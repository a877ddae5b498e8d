"""Registered buildings: their list, their editor and their live console."""
