"""Which units and people a call should get."""
