"""The command z2surf-analyze."""

import argparse
import io
import math
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from z2surf import paper
from z2surf.errors import RunError
from z2surf.output.tables import printable, with_columns, write_csv, write_latex
from z2surf.report import Options, run_table, write_report
from z2surf.report.benchmarks import write_scaling

WRITERS = {"csv": write_csv, "latex": write_latex}


def _existing(text: str) -> Path:
    if not text or not Path(text).exists():
        raise argparse.ArgumentTypeError(f"there is no {text!r}")
    return Path(text)


def _output(text: str) -> Path:
    if not text or (Path(text).exists() and not Path(text).is_dir()):
        raise argparse.ArgumentTypeError(f"{text!r} is not a directory")
    return Path(text)


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def _exponent(text: str) -> float:
    if not 0.01 <= _positive(text) <= 10:
        raise argparse.ArgumentTypeError(f"{text} is not between 0.01 and 10")
    return float(text)


def _add_report_options(report: argparse.ArgumentParser) -> None:
    report.add_argument(
        "--beta",
        type=_positive,
        help="the β of the headline string tension (default: the one with most L0)",
    )
    report.add_argument(
        "--l0-min",
        type=int,
        metavar="L0",
        help="the shortest string in the Nambu–Goto fit (default: the first good fit of long ones)",
    )
    report.add_argument(
        "--l-min",
        type=int,
        metavar="L",
        help=f"the smallest lattice in the fits of R_n (default: {paper.L_MIN})",
    )
    report.add_argument(
        "--omega",
        type=_exponent,
        default=paper.OMEGA,
        help="the exponent of the corrections to R_n (default: %(default)s)",
    )
    report.add_argument(
        "--include-unfinished", action="store_true", help="let unfinished runs enter the fits"
    )
    report.add_argument(
        "--no-run-figures",
        dest="run_figures",
        action="store_false",
        help="leave out the figures of single runs, which take most of the time",
    )
    report.add_argument(
        "--vector-run-figures",
        action="store_true",
        help="draw those of several runs as vector graphics too, which is slower",
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="z2surf-analyze", description="Fits and figures from z2surf.", allow_abbrev=False
    )
    version = f"%(prog)s {metadata.version('z2surf')}"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, operand: str, purpose: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.add_argument("inputs", nargs="+", type=_existing, metavar=operand)
        return command

    def add_page(name: str, operand: str, purpose: str) -> argparse.ArgumentParser:
        command = add(name, operand, purpose)
        command.add_argument(
            "-o",
            "--output",
            required=True,
            type=_output,
            metavar="DIR",
            help="where index.html, results.json, figures/ and tables/ go",
        )
        return command

    _add_report_options(
        add_page("report", "RUN_DIR", "Group runs, fit them, and draw the figures.")
    )
    table = add("table", "RUN_DIR", "Print the runs' results, one row a run.")
    table.add_argument("--format", choices=WRITERS, default="csv", help="default: %(default)s")
    table.add_argument(
        "--columns",
        type=lambda text: list(dict.fromkeys(name.strip() for name in text.split(","))),
        metavar="NAME,...",
        help="only these, such as L0,beta,E0; an error comes with its value",
    )
    add_page("scaling", "BENCH.json", "Plot speed-up and efficiency from z2surf bench --json.")
    return parser


def _execute(command: str, inputs: list[Path], **arguments: Any) -> tuple[str, list[str]]:
    """The text for standard output, and the notes."""
    if command == "table":
        table, notes = run_table(inputs)
        if unknown := [name for name in arguments["columns"] or () if name not in table.header]:
            _parser().error(
                f"there is no column {unknown[0]!r}; choose from {', '.join(table.header)}"
            )
        table = with_columns(table, arguments["columns"] or list(table.header))
        text = io.StringIO()
        WRITERS[arguments["format"]](table, text)
        return text.getvalue().replace("\r\n", "\n"), notes
    output = arguments.pop("output")
    if command == "report":
        findings, notes = write_report(inputs, output, Options(**arguments))
    else:
        findings, notes = write_scaling(inputs, output)
    lines = (*findings, f"Wrote {output / 'index.html'}")
    return "".join(f"{printable(line)}\n" for line in lines), notes


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 written, 1 unusable input or a failure to write, 2 a wrong call."""
    # A batch job's locale may have no Greek letters, which the help has too.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = vars(_parser().parse_args(argv))
    try:
        text, notes = _execute(**arguments)
        for note in notes:
            print("note:", printable(note), file=sys.stderr)
        print(text, end="", flush=True)
    except (OSError, RunError) as error:
        print("z2surf-analyze:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        return 1
    return 0
