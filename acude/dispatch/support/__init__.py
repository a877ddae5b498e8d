"""What backs an incident up: other agencies, reference sheets, files and drills."""
