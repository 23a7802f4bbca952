"""Indicators, rank tests and tables: data frames in, data frames out."""
