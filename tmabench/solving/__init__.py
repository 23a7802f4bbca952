"""The one door to any algorithm, and one record for each built-in one."""
