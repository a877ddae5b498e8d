"""Reports and final sheets, in chat."""
