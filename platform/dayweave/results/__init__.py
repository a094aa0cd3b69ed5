"""What users get back: plans, tables and summaries, which can each show themselves."""
