"""The table command, the CSV files, and what the report's first lines hold."""

import csv
import io
import json
import os
import re
import shutil

import pytest

from conftest import warning
from z2surf import cli
from z2surf.estimate import Estimate
from z2surf.output import document
from z2surf.runs.current_summary import read_summary


def table(capsys, *words):
    assert cli.main(["table", *map(str, words)]) == 0
    return capsys.readouterr()


def test_the_table_has_a_row_for_each_run_at_full_precision(
    torelon, critical, four, capsys, tmp_path
):
    printed = table(capsys, torelon, critical, four, tmp_path)
    rows = {row["run"]: row for row in csv.DictReader(io.StringIO(printed.out))}
    assert set(rows) == {str(torelon), str(critical), str(four)}
    assert f"{tmp_path} is left out" in printed.err
    energy = json.loads((torelon / "summary.json").read_text())["E0"]
    row = rows[str(torelon)]
    assert (float(row["E0"]), float(row["E0_error"])) == (energy["value"], energy["error"])
    assert (row["L0"], row["L3"], row["beta"], row["interface_error"]) == ("6", "", "0.7", "")
    assert cli.main(["table", str(tmp_path)]) == 1


def test_latex_is_plain_and_escaped(made_up, capsys, monkeypatch, tmp_path):
    made_up("a_b%\\é", [8, 16, 16], 0.7, E0=Estimate(3.21e-20, 4e-22), **warning("E0"))
    monkeypatch.chdir(tmp_path / "runs")
    text = table(capsys, "a_b%\\é", "--format", "latex").out
    begin, _, header, _, row, _, end = text.splitlines()
    assert text.isascii()
    assert (begin, end) == (
        r"\begin{tabular}{" + "l" * (row.count(" & ") + 1) + "}",
        r"\end{tabular}",
    )
    cells = dict(zip(header[:-3].split(" & "), row[:-3].split(" & "), strict=True))
    assert cells[r"$\tilde E_0$"] == r"$3.210(40) \times 10^{-20}$"
    assert cells["run"].startswith(r"a\_b\%\texttt{\char92}")
    assert cells["warnings on"] == "E0"


def test_every_csv_file_is_plain(torelon, uneven, critical, four, analyze, tmp_path):
    results = analyze("report", torelon, uneven, critical, four)
    tables = {}
    for name in (name for name in results["files"] if name.endswith(".csv")):
        text = (tmp_path / "page" / name).read_text(encoding="ascii")
        header, *rows = tables[name] = list(csv.reader(io.StringIO(text)))
        assert all(re.fullmatch(r"[A-Za-z]\w*", column) for column in header)
        assert len(set(header)) == len(header)
        assert {len(row) for row in rows} == {len(header)}
    summary = json.loads((torelon / "summary.json").read_text())
    _, *slices = tables["tables/run1-6x16x16-slices.csv"]
    assert [float(row[1]) for row in slices] == pytest.approx([c["value"] for c in summary["C"]])
    _, *separations = tables["tables/run1-6x16x16-correlator.csv"]
    assert len({row[3] for row in separations}) == len(separations) == 1 + 8 + 8


def test_a_single_run_headlines_its_own_results_but_none_with_a_warning(made_up, analyze, capsys):
    energy = Estimate(0.38409, 0.00012)
    for name, affected, headlined in (("a", "theta", True), ("b", "E0", False)):
        analyze("report", made_up(name, [10, 64, 64], 0.73, E0=energy, **warning(affected)))
        printed = capsys.readouterr().out
        assert (str(energy) in printed, "σ = " in printed) == (headlined, headlined)
        assert ("Θ = 0.3000(10)" in printed) != headlined


def test_tables_come_after_every_figure(torelon, critical, analyze, tmp_path):
    analyze("report", torelon, critical)
    page = (tmp_path / "page/index.html").read_text()
    assert page.index('class="headlines"') < page.index("<img") < page.rindex("<img")
    assert page.rindex("<img") < page.index("<table")


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("The wrapping sector never changed, so there is no R or twist ratio, and the other", ""),
        ("The effective mass is missing at 3 of 32 distances, where C(y) has too few data", ""),
        ("The wrapping sector rarely changed (changes: 3, bins with any: 2), so the", "R"),
        ("The effective mass is not constant on the given plateau 2:4, so E0 and v0 are", "E0"),
        ("The run is too short for its autocorrelation time: its 9 bins span only", "theta R E0"),
        ("Something that no version has said yet.", "theta R E0"),
    ],
)
def test_bare_sentences_are_graded(text, doubted, made_up):
    summary = read_summary(made_up("old", [8, 16, 16], 0.7, warnings=[text]))[0]
    assert [key for key in ("theta", "R", "E0") if summary.doubts(key)] == doubted.split()


def test_the_simulators_grades_count(made_up):
    def summary(severity):
        text = "Set analysis.discard = 40 to leave that out."
        diagnostics = [{"text": text, "severity": severity, "affects": ["E0"]}]
        given = {"warnings": [text], "diagnostics": diagnostics, "analysed_iterations": 960}
        return read_summary(made_up(severity, [8, 16, 16], 0.7, **given))[0]

    note, warned = summary("note"), summary("warning")
    assert (note.thermalised, note.doubts("E0"), note.iterations) == (True, [], 960)
    assert (warned.thermalised, len(warned.doubts("E0")), warned.doubts("R")) == (False, 1, [])


def test_an_ungraded_summary_is_graded_by_a_newer_simulator(torelon, tmp_path, monkeypatch):
    copy = shutil.copytree(torelon, tmp_path / "copy")
    stated = json.loads((copy / "summary.json").read_text())
    stated.pop("diagnostics", None)
    (copy / "summary.json").write_text(json.dumps(stated))
    newer = tmp_path / "newer"
    newer.write_text(f"#!/bin/sh\ncat <<'END'\n{json.dumps(stated | warning('v0'))}\nEND\n")
    newer.chmod(0o755)
    monkeypatch.setenv("Z2SURF", str(newer))
    summary, remarks = read_summary(copy)
    assert (summary.doubts("v0"), remarks) == (warning("v0")["warnings"], [])


def test_several_processes_draw_the_same_figures(critical, torelon, analyze, tmp_path, monkeypatch):
    def figures(cores):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
        analyze("report", critical, torelon, figures=True)
        return {path.name: path.read_bytes() for path in tmp_path.glob("page/figures/*.png")}

    alone = figures(1)
    assert len(alone) >= 2 * document.FEWEST_PLOTS_A_PROCESS
    assert figures(2) == alone


def test_columns_can_be_chosen(torelon, capsys):
    energy = read_summary(torelon)[0].E0
    header, row = csv.reader(io.StringIO(table(capsys, torelon, "--columns", "E0, L0").out))
    assert header == ["E0", "E0_error", "L0"]
    assert list(map(float, row)) == [energy.value, energy.error, 6]
    latex = table(capsys, torelon, "--columns", "L0,E0", "--format", "latex").out
    assert rf"6 & ${energy}$ \\" in latex
    with pytest.raises(SystemExit, match="2"):
        table(capsys, torelon, "--columns", "energy")
    assert "no column 'energy'; choose from run," in capsys.readouterr().err
