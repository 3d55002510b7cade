"""Plans for the whole railway: both directions, single and four track, termini and turns."""
