"""A USB modem with a local SIM: SMS and rings that need no internet."""
