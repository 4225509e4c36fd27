"""Stores the names of a release's package, and some objects as it pickles them.

PYTHONPATH=CHECKOUT/analysis/src python analysis/tests/released/pin.py PREFIX
"""

import ast
import gzip
import json
import os
import pickle
import sys
from pathlib import Path

import z2surf
from z2surf import storage, summary

RUN = Path(__file__).resolve().parents[3] / "tests/releases/format2/a1-target-ahead"


def defined(path):
    """The public names that a module defines."""
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (n.id for each in targets for n in ast.walk(each) if isinstance(n, ast.Name))
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name


def main(prefix):
    root, names = Path(z2surf.__file__).parent, {}
    for path in sorted(root.rglob("*.py")):
        if path.stem != "__main__":
            module = ".".join(path.relative_to(root.parent).with_suffix("").parts)
            public = sorted({name for name in defined(path) if name[0] != "_"})
            names[module.removesuffix(".__init__")] = " ".join(public)
    Path(f"{prefix}.json").write_text(json.dumps(names, indent=1) + "\n")
    os.chdir(RUN)
    run, directory = z2surf.load("run"), Path("run")
    objects = {"run": run, "E0": run.E0(), "summary": summary.read_summary(directory)[0]}
    objects["box"] = storage.read_configuration(directory, 4)
    Path(f"{prefix}.pickle.gz").write_bytes(gzip.compress(pickle.dumps(objects), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
