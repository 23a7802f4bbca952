"""Rebuild results/reproduction/ and the tables of the findings pages from the committed runs."""
