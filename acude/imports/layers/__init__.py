"""Map layers, read as the same tables that spreadsheets give."""
