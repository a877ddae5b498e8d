"""The web panel. A module under `pages/` joins it by being there; see docs/architecture.md."""
