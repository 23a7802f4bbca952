"""The exact solver. docs/reference/exact.md explains its method, and why that is a proof."""
