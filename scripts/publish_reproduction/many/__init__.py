"""The findings on `pls`, and with more than two objectives."""
