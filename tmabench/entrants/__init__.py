"""Users' own functions and programs as algorithms."""
