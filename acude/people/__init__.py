"""Departments, stations, members, what they may do and how they are reached."""
