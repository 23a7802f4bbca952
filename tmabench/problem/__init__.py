"""`Instance`, the benchmark's generators, and spanning trees."""
