"""Where corridors meet: route conflicts at a station, and the capacity of a network."""
