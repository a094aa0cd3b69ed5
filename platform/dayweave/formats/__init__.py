"""How people's files are read and written."""
