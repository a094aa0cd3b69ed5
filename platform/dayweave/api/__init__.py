"""The facade: the public functions and methods, which hand all work to the layers below."""
