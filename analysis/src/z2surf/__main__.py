"""`python -m z2surf` is `z2surf-analyze`."""

from z2surf.cli import main

raise SystemExit(main())
