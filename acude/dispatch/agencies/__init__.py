"""Police, ambulances and utilities that a call asks for."""
