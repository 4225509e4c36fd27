"""Fits across runs, and the forms that they fit. They take numbers, and read no files."""
