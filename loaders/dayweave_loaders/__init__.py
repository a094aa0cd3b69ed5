"""Reads maps, feeds and populations, and writes cities as graphs. Not public API."""
