"""A generalized travel time that no choice of stops can beat, without listing them."""
