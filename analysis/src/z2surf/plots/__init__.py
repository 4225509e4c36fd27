"""The figures. Each function draws on an empty Figure, and fits nothing."""
