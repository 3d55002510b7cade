"""What the analyses share: arguments, results, demand and workers."""
