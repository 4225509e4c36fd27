"""What the simulator has to say of a run, and which results that puts in doubt."""

import re
from dataclasses import dataclass
from typing import Any

_SECTORS = ("R", "twist")
_VACUUM = ("theta", "plaquette", *_SECTORS, "G", "C", "v0", "potential")
_LINES = ("G", "C", "effective_mass", "E0", "v0", "potential", "force", "luscher", "interface")
RESULTS = tuple(dict.fromkeys(_VACUUM + _LINES))

# For summaries that hold bare sentences. The first match counts, and no results make a note.
_GRADES: tuple[tuple[str, tuple[str, ...]], ...] = (
    (r"\(lines along \d", ()),  # the report shows none of their results
    (r"[Tt]here is no |so they have no |is missing at |does not store the column", ()),
    (r"has not quite reached its plateau", ()),  # the error allows for it
    (r"those nearest to 0 or 1", ()),  # as on any thin or confined lattice
    (r"not constant on the given plateau", ("E0", "v0")),
    (r"wrapping sector", _SECTORS),
    (r"rarely returned to the vacuum", _VACUUM),
    (r"round trips to the interface", ("interface",)),
    (r"round trips", _LINES),
)


@dataclass(frozen=True)
class Diagnostic:
    """A warning says that the results in `affects` may be wrong. A note only informs."""

    text: str
    is_warning: bool
    affects: frozenset[str]

    @classmethod
    def parse(cls, entry: Any) -> "Diagnostic":
        affects = frozenset(map(str, entry["affects"]))
        return cls(str(entry["text"]), entry["severity"] != "note", affects)

    @classmethod
    def grade(cls, text: str) -> "Diagnostic":
        """A sentence that is not known to be harmless puts every result in doubt."""
        affects = next((keys for pattern, keys in _GRADES if re.search(pattern, text)), RESULTS)
        return cls(text, bool(affects), frozenset(affects))
