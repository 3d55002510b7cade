"""Route conflicts at a junction station."""
