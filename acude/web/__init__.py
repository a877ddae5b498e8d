"""The JSON API, webhooks and the health check."""
