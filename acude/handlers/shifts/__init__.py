"""Conversations about availability, plans, attendance and readiness."""
