"""What the department knows of its ground: water, places, risks and closed streets."""
