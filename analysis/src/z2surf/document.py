"""What a page is made of, and how it is written: HTML, figures, CSV tables and results.json."""

import base64
import csv
import dataclasses
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
import matplotlib.style
from matplotlib.figure import Figure

from z2surf.estimate import Estimate

FORMAT = 1  # of results.json

Cell = Estimate | float | int | str | None

# Colours that stay apart for colour-blind readers (Okabe and Ito), and fonts that journals accept.
STYLE = {
    "axes.prop_cycle": "cycler('color', ['0072b2', 'd55e00', '009e73', 'cc79a7', 'e69f00',"
    " '56b4e9', '000000', '999999'])",
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "errorbar.capsize": 2,
    "font.family": "STIXGeneral",
    "font.size": 11,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1,
    "lines.markersize": 4,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "xtick.direction": "in",
    "xtick.top": True,
    "ytick.direction": "in",
    "ytick.right": True,
}


@dataclass(frozen=True)
class Plot:
    name: str  # of its files; never text from a run
    caption: str
    draw: Callable[[Figure], None]
    inches: tuple[float, float] = (5.2, 3.7)


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    on_page: bool = True


@dataclass
class Section:
    title: str
    text: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what the reader must not miss
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    folded: bool = False


def printable(text: str) -> str:
    """Spells out control characters, and bytes of a file name that are not UTF-8."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _shown(cell: Cell) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1000 <= abs(cell) < 1e6 else f"{cell:.3g}"
    return printable(str(cell))


def _csv_text(text: str) -> str:
    """Spreadsheets run a cell that starts like a formula, unless a quote comes first."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _csv_rows(table: Table) -> Iterator[list[Any]]:
    """A column of estimates becomes two, at full precision."""
    split = [
        any(isinstance(row[i], Estimate) for row in table.rows) for i in range(len(table.header))
    ]
    yield [
        _csv_text(part)
        for name, two in zip(table.header, split, strict=True)
        for part in ([name, f"{name} error"] if two else [name])
    ]
    for row in table.rows:
        cells: list[Any] = []
        for cell, two in zip(row, split, strict=True):
            if isinstance(cell, Estimate):
                cells += [cell.value, cell.error]
            else:
                cells += [_csv_text(cell) if isinstance(cell, str) else cell] + [None] * two
        yield cells


def _write_table(table: Table, directory: Path) -> None:
    with (directory / f"{table.name}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(_csv_rows(table))


def _write_plot(plot: Plot, directory: Path) -> str:
    """Returns the PNG in base 64."""
    png = directory / f"{plot.name}.png"
    with matplotlib.style.context(["default", STYLE]):
        figure = Figure(figsize=plot.inches, layout="constrained")
        plot.draw(figure)
        figure.savefig(png, dpi=170)
        figure.set_layout_engine(None)  # the layout is half of the cost, and is done
        figure.savefig(directory / f"{plot.name}.pdf", metadata={"CreationDate": None})
    return base64.b64encode(png.read_bytes()).decode()


def _json_object(item: Any) -> dict[str, Any]:
    if isinstance(item, Estimate):
        return {"value": item.value, "error": item.error}
    return dataclasses.asdict(item)


def _earlier_files(directory: Path) -> set[Path]:
    """The figures and tables that an earlier page in this directory lists as its own."""
    try:
        listed = set(json.loads((directory / "results.json").read_bytes())["files"])
    except (OSError, KeyError, TypeError, ValueError):
        return set()
    present = [*directory.glob("figures/*"), *directory.glob("tables/*")]
    return {path for path in present if path.relative_to(directory).as_posix() in listed}


def write(directory: Path, title: str, sections: list[Section], results: dict[str, Any]) -> None:
    plots = [plot for section in sections for plot in section.plots]
    tables = [table for section in sections for table in section.tables]
    files = [f"figures/{plot.name}.{kind}" for plot in plots for kind in ("pdf", "png")]
    files += [f"tables/{table.name}.csv" for table in tables]
    obsolete = _earlier_files(directory) - {directory / name for name in files}

    for folder in ("figures", "tables"):
        (directory / folder).mkdir(parents=True, exist_ok=True)
    for table in tables:
        _write_table(table, directory / "tables")
    images = {plot.name: _write_plot(plot, directory / "figures") for plot in plots}
    for path in obsolete:
        path.unlink()

    version = metadata.version("z2surf")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["shown"] = _shown
    template = environment.from_string((resources.files("z2surf") / "page.html").read_text("utf-8"))
    page = template.render(title=title, sections=sections, images=images, version=version)
    (directory / "index.html").write_text(page, encoding="utf-8")
    everything = {"format": FORMAT, "version": version, **results, "files": files}
    text = json.dumps(everything, indent=1, allow_nan=False, default=_json_object)
    (directory / "results.json").write_text(text + "\n", encoding="utf-8")
