"""Test pages."""
