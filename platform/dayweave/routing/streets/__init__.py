"""Routes on foot, by bike and by car."""
