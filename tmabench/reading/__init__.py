"""Reading users' files: instances and fronts."""
