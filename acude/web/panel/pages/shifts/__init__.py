"""Availability, shift plans, duty turns, absences, attendance and tasks."""
