"""The commands `new` and `schema`."""
