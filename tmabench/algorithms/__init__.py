"""The built-in searches, their parameters and their operators."""
