"""How long a kernel may run before it returns, so that Python can look at the limits."""

# A step is a visit to an edge, a sum or a point: from a nanosecond to a few cache misses.
STEPS_PER_CALL = 2_000_000
