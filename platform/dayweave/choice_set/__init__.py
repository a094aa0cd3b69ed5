"""Personalising: the few places, routes and lines of a real city that one traveller might use."""
