"""Taking what people sent from the inbox to the handlers, with its files."""
