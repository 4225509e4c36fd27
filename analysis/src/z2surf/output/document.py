"""What a page is made of, and how it is written: HTML, figures, CSV tables and results.json."""

import base64
import dataclasses
import gc
import json
import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from z2surf.estimate import Estimate
from z2surf.output.tables import Table, shown, write_csv, write_latex

FORMAT = 1  # of results.json

DPI, QUICK_DPI = 170, 120
FEWEST_PLOTS_A_PROCESS = 3

# Colours that stay apart for colour-blind readers (Okabe and Ito), and fonts that journals accept.
STYLE = {
    "axes.prop_cycle": "cycler('color', ['0072b2', 'd55e00', '009e73', 'cc79a7', 'e69f00',"
    " '56b4e9', '000000', '999999'])",
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "axes.titley": 1.0,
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
QUICK_STYLE = {"errorbar.capsize": 0, "xtick.top": False, "ytick.right": False}


@dataclass(frozen=True)
class Plot:
    name: str  # of its files; never text from a run
    caption: str
    draw: Callable[[Figure], None]
    inches: tuple[float, float] = (5.2, 3.7)
    quick: bool = False  # with fixed margins, and pixels in the PDF too, in a third of the time


@dataclass
class Section:
    """On the page, the tables of all sections come after the figures of all."""

    title: str
    text: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what the reader must not miss
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    folded: bool = False
    headlines: list[str] = field(default_factory=list)

    @property
    def only_tables(self) -> bool:
        return bool(self.tables) and not (self.text or self.notes or self.plots or self.headlines)


@cache
def _renderer(width: int, height: int) -> RendererAgg:
    """A renderer remembers the labels that it has laid out, and those repeat from run to run."""
    return RendererAgg(width, height, QUICK_DPI)  # type: ignore[no-untyped-call]


def _quick_image(plot: Plot) -> Image.Image:
    width, height = plot.inches
    figure = Figure(plot.inches, QUICK_DPI)
    bottom = 1.2 if width > 6 else 0.55  # in inches; a wide plot has upright labels
    figure.subplots_adjust(0.9 / width, bottom / height, 1 - 0.2 / width, 1 - 0.3 / height, 0, 0.1)
    plot.draw(figure)
    for axes in figure.axes:
        if axes.name == "rectilinear" and not figure.axes[0].images:
            # Placing the labels by hand spares measuring those of the ticks.
            box = axes.get_position()
            axes.yaxis.set_label_coords(-0.65 / (width * box.width), 0.5)
            axes.xaxis.set_label_coords(0.5, (0.27 - bottom) / (height * box.height))
    renderer: Any = _renderer(round(width * QUICK_DPI), round(height * QUICK_DPI))
    renderer.clear()
    figure.draw(renderer)
    return Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")


def _fitted_figure(plot: Plot) -> Figure:
    figure = Figure(plot.inches, DPI, layout="constrained")
    FigureCanvasAgg(figure)  # one renderer for the layout and the PNG
    plot.draw(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)  # the layout is half of the cost, and is done
    return figure


def _write_plot(plot: Plot, directory: Path) -> str:
    """Returns the PNG in base 64."""
    png, pdf = (directory / f"{plot.name}.{kind}" for kind in ("png", "pdf"))
    with matplotlib.style.context(["default", STYLE, QUICK_STYLE if plot.quick else {}]):
        if plot.quick:
            image = _quick_image(plot)
            image.save(png, compress_level=3)
            image.save(pdf, resolution=QUICK_DPI, quality=92, creationDate=None, modDate=None)
        else:
            figure = _fitted_figure(plot)
            figure.savefig(png)
            figure.savefig(pdf, metadata={"CreationDate": None})
    return base64.b64encode(png.read_bytes()).decode()


def _write_some_plots(directory: Path, plots: Sequence[Plot]) -> dict[str, str]:
    return {plot.name: _write_plot(plot, directory) for plot in plots}


def _write_plots(plots: Sequence[Plot], directory: Path) -> dict[str, str]:
    """On all the cores that the process may use, where it can fork: an import costs four plots."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    workers = min(cores, 8, len(plots) // FEWEST_PLOTS_A_PROCESS)
    gc.freeze()  # or each collection walks through all that the libraries have imported
    try:
        if workers < 2:
            return _write_some_plots(directory, plots)
        # An inherited renderer has fonts open, and all workers would share one position in each.
        fork = multiprocessing.get_context("fork")
        with ProcessPoolExecutor(workers, fork, initializer=_renderer.cache_clear) as pool:
            done = pool.map(partial(_write_some_plots, directory), ([plot] for plot in plots))
            return {name: image for own in done for name, image in own.items()}
    finally:
        gc.unfreeze()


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
    files += [f"tables/{table.name}.tex" for table in tables if table.latex]
    obsolete = _earlier_files(directory) - {directory / name for name in files}

    for folder in ("figures", "tables"):
        (directory / folder).mkdir(parents=True, exist_ok=True)
    for table in tables:
        path = directory / "tables" / f"{table.name}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            write_csv(table, file)
        if table.latex:
            with path.with_suffix(".tex").open("w", encoding="ascii") as file:
                write_latex(table, file)
    images = _write_plots(plots, directory / "figures")
    for path in obsolete:
        path.unlink()

    version = metadata.version("z2surf")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["shown"] = shown
    template = environment.from_string(
        (resources.files(__package__) / "page.html").read_text("utf-8")
    )
    page = template.render(title=title, sections=sections, images=images, version=version)
    (directory / "index.html").write_text(page, encoding="utf-8")
    everything = {"format": FORMAT, "version": version, **results, "files": files}
    text = json.dumps(everything, indent=1, allow_nan=False, default=_json_object)
    (directory / "results.json").write_text(text + "\n", encoding="utf-8")
