"""The exact search. `search.py` is the place to start, and docs/search.md is the guide."""
