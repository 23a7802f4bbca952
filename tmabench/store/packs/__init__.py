"""Packs: many runs in one small file. docs/reference/formats.md defines the format."""
