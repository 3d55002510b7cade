"""`vcplan.network`: the capacity of lines that share track."""
