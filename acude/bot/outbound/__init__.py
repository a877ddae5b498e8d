"""Taking notices from the outbox to a provider, inside its rate limits."""
