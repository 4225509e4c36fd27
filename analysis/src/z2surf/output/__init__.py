"""How pages and tables are written. It knows no physics."""

from z2surf.backend import import_matplotlib

import_matplotlib()
