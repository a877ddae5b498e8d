"""The offline map: finding addresses and routing. No database."""
