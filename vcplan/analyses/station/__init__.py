"""`vcplan.station`: route conflicts at a junction station."""
