"""Reading and writing CSV and Excel tables. No database."""
