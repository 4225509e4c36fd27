"""Exact results on small lattices, which share no code with the program."""
