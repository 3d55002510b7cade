"""The jobs, put together from the parts before them."""
