"""Where the features are listed: their timers, and the events that they react to."""
