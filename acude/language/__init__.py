"""Pure readers, from what people write to what they mean. No database, network or model."""
