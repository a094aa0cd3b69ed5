"""GTFS-Realtime: snapshots are fetched, parsed and matched to a timetable."""
