"""General twins of the kernels that are tuned for two objectives, under the same names.

The number of objectives is the length of an array here, so one compilation serves every number.
"""
