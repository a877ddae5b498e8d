"""What every part of dispatch stands on: incidents, call types, run cards and cards."""
