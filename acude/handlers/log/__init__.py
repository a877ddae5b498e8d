"""An incident's log, in words."""
