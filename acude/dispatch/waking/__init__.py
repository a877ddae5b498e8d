"""Waking a member whose phone is muted: alarms beside the page, and tests of them."""
