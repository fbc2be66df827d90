"""Seeds, scores, checks between results, and their statistics."""
