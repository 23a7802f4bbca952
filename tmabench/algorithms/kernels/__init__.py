"""Compiled data structures that only the built-in searches use."""
