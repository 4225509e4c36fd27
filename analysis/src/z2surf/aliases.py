"""Keeps the modules of earlier releases importable, for users' scripts and pickles."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType

# A released module, and those that hold its names now.
MOVED = {
    "binning": "runs.binning",
    "criticality": "physics.criticality",
    "diagnostics": "runs.diagnostics",
    "document": "output.document",
    "effective_string": "physics.effective_string",
    "ensembles": "obs.ensembles",
    "fits": "physics.line_fits",
    "fluctuations": "runs.fluctuations",
    "leastsquares": "physics.leastsquares",
    "observables": "obs.run obs.blocks obs.energies obs.ensembles runs.correlators "
    "runs.current_summary estimate",
    "plateau": "obs.plateau",
    "plots.critical": "plots.finite_size",
    "plots.scaling": "plots.speed_up",
    "plots.strings": "plots.string_energies",
    "plots.tension": "plots.force_and_tension",
    "plots.transition": "plots.beta_scan",
    "potential": "obs.potential",
    "report.runs": "report.overview",
    "report.strings": "report.closed_strings",
    "report.tensions": "report.tension_at_beta",
    "reweighting": "physics.reweighting",
    "scaling": "report.benchmarks",
    "settings": "runs.settings",
    "storage": "runs.hdf runs.checkpoint runs.series runs.histogram runs.configuration",
    "summary": "runs.summary runs.current_summary",
    "tables": "output.tables",
    "tension": "physics.tension_fits",
}


def _homes(name: str) -> list[str]:
    package, _, module = name.partition(".")
    homes = MOVED.get(module, "") if package == __package__ else ""
    return [f"{package}.{home}" for home in homes.split()]


class Importer:
    """A module that has moved is the same object under both names. One that was split is joined."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _homes(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """None asks for an ordinary empty module."""

    def exec_module(self, module: ModuleType) -> None:
        homes = [importlib.import_module(home) for home in _homes(module.__name__)]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


def submodules(package: str) -> Callable[[str], ModuleType]:
    """The `__getattr__` of a package whose released modules were its attributes."""

    def find(name: str) -> ModuleType:
        if not _homes(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return importlib.import_module(f"{package}.{name}")

    return find
