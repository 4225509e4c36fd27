import os
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from z2surf.output import document


def draw_formula(figure):
    figure.subplots().text(0.1, 0.5, r"$\sigma L_0^2 + \sqrt{\pi} \beta / 137$")


def font_positions():
    positions = {}
    for link in Path("/proc/self/fd").iterdir():
        with suppress(FileNotFoundError):  # the listing's own descriptor is closed by now
            if link.readlink().suffix == ".ttf":
                positions[int(link.name)] = os.lseek(int(link.name), 0, os.SEEK_CUR)
    return positions


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere one process draws")
@pytest.mark.parametrize("quick", [True, False])
def test_workers_do_not_read_the_fonts_that_their_parent_has_open(tmp_path, monkeypatch, quick):
    """They would share one position in each file, and read each other's glyphs."""
    plots = [document.Plot(f"plot{i}", "", draw_formula, quick=quick) for i in range(6)]
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    document.write(tmp_path, "", [document.Section("", plots=plots[:1])], {})
    before = font_positions()
    assert before
    # From the end of the files, a worker that shared them would fail or move a position.
    ends = {font: os.lseek(font, 0, os.SEEK_END) for font in before}
    try:
        document.write(tmp_path, "", [document.Section("", plots=plots)], {})
    finally:
        after = font_positions()
        for font in after.keys() & before.keys():
            os.lseek(font, before[font], os.SEEK_SET)
    assert after.items() <= ends.items()
