"""`load` and `Run`: a run's data as pyerrors objects. Nothing else imports pyerrors."""

from z2surf.backend import import_matplotlib

import_matplotlib()  # before pyerrors does
