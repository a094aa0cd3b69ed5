"""The rules of the model, one file for each kind of step. `rule.py` says what such a file holds."""
