"""Acude: dispatch for fire departments, worked from chat."""

__version__ = "0.1.0"
