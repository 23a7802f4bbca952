"""Configs, the plan of runs, the run store, and who starts the runs."""
