"""An incident after the page: crews, positions, command, accountability and signing."""
