"""Callers' positions: the page behind a location link, and forwarded AML messages."""
