"""How one train moves: forces, speed profiles, legs and whole runs."""
