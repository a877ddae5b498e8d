"""Radio codes and channels, tones, bridges and relays."""
