"""Conversations about agencies, hazardous materials, files and drills."""
