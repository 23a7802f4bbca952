"""What a reader sees of an analysis: its tables, their formats, and the findings in sentences."""
