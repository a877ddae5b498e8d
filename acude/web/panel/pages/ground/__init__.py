"""What is on the map: sectors, water, places and closed streets."""
