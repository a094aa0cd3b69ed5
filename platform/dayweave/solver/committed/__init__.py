"""The label search for committed timing."""
