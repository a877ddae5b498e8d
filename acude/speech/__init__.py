"""Turning a recording into text, on this computer. No database."""
