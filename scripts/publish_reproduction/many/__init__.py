"""The findings with more than two objectives."""
