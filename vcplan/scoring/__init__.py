"""What a plan is worth to the railway and to its passengers."""
