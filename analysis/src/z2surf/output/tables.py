"""Tables, and how their cells are written: on a page, as CSV and as LaTeX."""

import csv
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TextIO

from z2surf.estimate import Estimate

Cell = Estimate | float | int | str | None

# Columns that several tables have.
GOODNESS = {"chi2": "χ²", "dof": "dof", "Q": "Q"}
COMPARISON = {"difference_over_error": "difference/error", "error_over_published": "error ratio"}


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    header: Mapping[str, str]  # each column's ASCII name in the CSV file, and its label on the page
    rows: Sequence[Sequence[Cell]]
    on_page: bool = True
    latex: bool = False  # whether a report writes it for a paper too
    estimates: Collection[str] = ()  # columns that have errors even if all their cells are empty


def with_columns(table: Table, names: Sequence[str]) -> Table:
    places = [list(table.header).index(name) for name in names]
    header = {name: table.header[name] for name in names}
    return replace(table, header=header, rows=[[row[i] for i in places] for row in table.rows])


def _decoded(match: re.Match[str]) -> str:
    return match[0].encode("ascii", "surrogateescape").decode("utf-8", "surrogateescape")


def printable(text: str) -> str:
    """Spells out control characters, and bytes of a file name that are not UTF-8."""
    # In an ASCII locale, Python leaves every other byte of a name undecoded.
    text = re.sub("[\udc80-\udcff]+", _decoded, text)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shown(cell: Cell) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1000 <= abs(cell) < 1e6 else f"{cell:.3g}"
    return printable(str(cell))


def _csv_text(text: str) -> str:
    """Spreadsheets run a cell that starts like a formula, unless a quote comes first."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_csv(table: Table, file: TextIO) -> None:
    """A column of estimates becomes two, at full precision."""
    split = [
        name in table.estimates or any(isinstance(row[i], Estimate) for row in table.rows)
        for i, name in enumerate(table.header)
    ]
    writer = csv.writer(file)
    writer.writerow(
        part
        for name, two in zip(table.header, split, strict=True)
        for part in ([name, f"{name}_error"] if two else [name])
    )
    for row in table.rows:
        cells: list[Any] = []
        for cell, two in zip(row, split, strict=True):
            if isinstance(cell, Estimate):
                cells += [cell.value, cell.error]
            else:
                cells += [_csv_text(cell) if isinstance(cell, str) else cell] + [None] * two
        writer.writerow(cells)


_LATEX_SYMBOLS = {
    "β_c": r"\beta_c",
    "β": r"\beta",
    "Θ": r"\Theta",
    "Ẽ0": r"\tilde E_0",
    "|v0|": "|v_0|",
    "σ": r"\sigma",
    "χ²": r"\chi^2",
    "γ3": r"\gamma_3",
    "√c0": r"\sqrt{c_0}",
    "r_NG": r"r_\mathrm{NG}",
    "τ_int": r"\tau_\mathrm{int}",
    "Z_γ/Z": r"Z_\gamma/Z",
    "α_n": r"\alpha_n",
    "R_n*": "R_n^*",
    "×": r"\times",
    "−": "-",
    **{f"L0{power}": f"L_0^{n}" for n, power in ((3, "³"), (5, "⁵"), (7, "⁷"))},
    **{f"{letter}{n}": f"{letter}_{n}" for letter in "Lc" for n in range(4)},
    **{f"R_{n}": f"R_{n}" for n in range(7)},
}
_LATEX_SYMBOL = re.compile(f"({'|'.join(map(re.escape, _LATEX_SYMBOLS))})")


def _latex_text(text: str) -> str:
    """Whatever is not plain ASCII is spelt out, so that any LaTeX takes it without packages."""
    plain = printable(text).encode("ascii", "backslashreplace").decode()
    special = r"[\\{}$#^~<>|\"\[*]|([&_%])"
    return re.sub(
        special, lambda c: rf"\{c[1]}" if c[1] else rf"\texttt{{\char{ord(c[0])}}}", plain
    )


def _latex_label(label: str) -> str:
    parts = enumerate(_LATEX_SYMBOL.split(label))
    return "".join(f"${_LATEX_SYMBOLS[part]}$" if i % 2 else _latex_text(part) for i, part in parts)


def _latex_cell(cell: Cell) -> str:
    if not isinstance(cell, Estimate):
        return "--" if cell is None else _latex_text(shown(cell))
    digits, _, exponent = str(cell).partition("e")
    return rf"${digits} \times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"


def write_latex(table: Table, file: TextIO) -> None:
    """A tabular, without the columns that are empty."""
    filled = [i for i in range(len(table.header)) if any(row[i] is not None for row in table.rows)]
    labels = list(table.header.values())
    lines = [[_latex_label(labels[i]) for i in filled]]
    lines += [[_latex_cell(row[i]) for i in filled] for row in table.rows]
    first, *rest = (" & ".join(cells) + r" \\" for cells in lines)
    begin = rf"\begin{{tabular}}{{{'l' * len(filled)}}}"
    for line in (begin, r"\hline", first, r"\hline", *rest, r"\hline", r"\end{tabular}"):
        print(line, file=file)
