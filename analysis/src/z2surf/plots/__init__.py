"""The figures. Each function draws on an empty Figure, and fits nothing."""

from z2surf import aliases
from z2surf.backend import import_matplotlib

import_matplotlib()
__getattr__ = aliases.submodules(__name__)
