"""The transit of one date, and searches over it."""
