"""From the trains of a cycle to a timed plan."""
