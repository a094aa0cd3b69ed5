"""Shortest paths in a real city."""
