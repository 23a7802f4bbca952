"""Indicators, rank tests and tables: data frames in, data frames out."""

from tmabench.analysis.study import Analysis, load_study

__all__ = ["Analysis", "load_study"]
