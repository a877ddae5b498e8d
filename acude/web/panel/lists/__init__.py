"""The one list-and-form mechanism: a page describes its fields, and gets the rest."""
