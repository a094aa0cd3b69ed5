"""Pages, charts and comparisons of plans."""
