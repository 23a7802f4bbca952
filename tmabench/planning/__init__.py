"""For a real network: a front with a proven tolerance, and one tree under limits.

`pareto.py` and `pick.py` both ask `deepest_tree.py` for the tree that lies deepest below a corner.
docs/reference/planning.md explains the method, and why it is a proof.
"""
