"""The routes that fingerprint readers, bridges and trackers call."""
