"""From a household to its agreement and its members' plans."""
