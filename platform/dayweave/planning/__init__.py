"""From a traveller to a stored plan, for one or for many."""
