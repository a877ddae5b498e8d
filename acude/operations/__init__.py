"""Running an installation: backups, checks, the watchdog, retention and personal data."""
