"""Compiled building blocks that more than one package uses."""
