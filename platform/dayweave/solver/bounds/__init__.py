"""Lower bounds, from the cheapest to the tightest. docs/search.md says why each is valid."""
