"""Rebuild results/reproduction/ and the tables of docs/reproduction.md from the committed runs."""
