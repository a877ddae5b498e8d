"""A generated brigade, provider simulators and a page of phones."""
