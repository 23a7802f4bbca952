"""Users' own functions and programs as algorithms.

`function.py` and `program.py` make a run. The other modules find the code, give it an evaluator,
keep its time across threads and processes, end it, and check the trees that it hands over.
"""
