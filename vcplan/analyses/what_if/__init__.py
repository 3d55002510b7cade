"""What `sweep` and `sensitivity` share: many versions of a corridor, and running them."""
