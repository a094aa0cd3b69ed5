"""A real city in memory: its streets, places and timetable."""
