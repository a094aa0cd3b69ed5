"""The best agreement of a household, by branch and bound over what is still to be decided."""
