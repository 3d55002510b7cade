"""The CP-SAT model of a cycle."""
