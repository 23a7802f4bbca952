"""For a real network: a front with a proven tolerance, and one tree under limits."""
