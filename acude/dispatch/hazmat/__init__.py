"""The department's sheets on hazardous materials."""
