"""The functions that `import tmabench` offers. docs/reference/api.md shows them in use."""
