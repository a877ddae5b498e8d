"""Running an incident from chat, once the page has gone out."""
