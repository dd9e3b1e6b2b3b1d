"""The tutorial notebook in a real kernel, and what else a notebook relies on."""

import html
import re
from pathlib import Path
from typing import Any

import matplotlib
import nbclient
import nbformat
import pytest
from numpy.testing import assert_array_equal

import costate
from costate._keywords import in_keywords

NOTEBOOK = Path(__file__).parents[2] / "docs" / "notebook.ipynb"
MARKUP = '<img src="x" onerror="alert(1)">'


def test_the_tutorial_runs_and_shows_a_bar_a_table_a_plot_and_the_report() -> None:
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.execute(notebook, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [output.data["text/html"] for output in outputs if "text/html" in output.get("data", {})]

    bar, table, report = pages
    assert re.match(r'<progress value="1.000"></progress> iteration \d+/300: cost', bar)
    assert "<td>cost</td><td>error</td>" in table
    assert "&lt;/html&gt;" in report
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 1
    assert not [output for output in outputs if output.get("name") == "stderr"]

    ours, theirs = map(float, re.findall(r"\d\.\d+e-\d+", outputs[-1].text))
    assert ours <= 2e-4
    assert ours == pytest.approx(theirs, rel=1e-3)


def test_optimize_needs_no_folder_and_can_be_run_again(rabi: dict[str, Any]) -> None:
    first, second = costate.optimize(rabi), costate.optimize(rabi)
    assert first.cost == second.cost < 1e-6
    assert first.folder != second.folder == costate.optimize(rabi, resume=True).folder
    assert costate.simulate(first.folder / "optimized.toml").cost < 1e-6
    assert not list(Path().iterdir())


def test_a_cell_with_a_folder_can_be_run_again_but_no_other_run_is_lost(rabi: dict[str, Any]) -> None:
    first = costate.optimize(rabi, "run")
    assert costate.optimize(rabi, "run").results == first.results

    rabi["time"]["duration"] = "30 ns"
    with pytest.raises(costate.ProblemError, match=r"(?s)^'.*run' holds a run of a different.*again with force=True$"):
        costate.optimize(rabi, "run")
    assert costate.open_run("run").pulses["u"].pixels.size == 4
    assert costate.optimize(rabi, "run", force=True).pulses["u"].pixels.size == 6


def test_the_plot_has_the_pulse_the_series_and_the_cost(rabi: dict[str, Any]) -> None:
    matplotlib.use("agg")
    best = costate.optimize(rabi | {"series": {"population": "expect(g, n(q))"}})
    curves = [best.pulses["u"].envelope.value, best.series["population"].value, best.history]
    for axes, curve in zip(best.plot(), curves, strict=True):
        assert_array_equal(axes.lines[0].get_ydata(), curve)
    pulses = best.plot()[0]
    assert (pulses.get_xlabel(), pulses.get_legend().get_texts()[0].get_text()) == ("time (ns)", "u (rad/ns)")


def test_the_users_text_stays_text(rabi: dict[str, Any]) -> None:
    result = costate.simulate(rabi | {"title": MARKUP}, record=True)
    result.costs[MARKUP], result.json["errors"]["costs"][MARKUP] = 1, result.json["errors"]["costs"]["miss"]
    result.json["doubts"] = [MARKUP]
    assert result._repr_html_().count(html.escape(MARKUP)) == 2

    frame = re.fullmatch(
        r'<iframe [^<>]*sandbox="allow-scripts allow-downloads"[^<>]* srcdoc="([^"<>]*)"></iframe>',
        result.report()._repr_html_(),
    )
    assert frame is not None
    before, after = html.unescape(frame[1]).split('<base href="about:srcdoc">')
    assert before + after == result.report().html


def test_a_sweep_shows_a_row_for_each_point(rabi: dict[str, Any]) -> None:
    rabi |= {"parameters": {"T": "20 ns"}, "time": {"duration": "T"}}
    table = costate.sweep(rabi, "grid", {"T": "10 ns, 20 ns"})._repr_html_()
    assert "<tr><td>20</td><td>0.708073</td><td>0.291927</td></tr>" in table


def test_messages_name_keywords(rabi: dict[str, Any]) -> None:
    with pytest.raises(costate.ProblemError, match=r"^time_limit=\.\.\. is 'soon'"):
        costate.optimize(rabi, time_limit="soon")
    with pytest.raises(costate.ProblemError, match=r"(?s)no option 'thread=\.\.\.'.*'threads=\.\.\.'"):
        costate.simulate(rabi, thread=1)
    with pytest.raises(costate.ProblemError, match="--time-limit"):
        costate.run(
            ["optimize", Path(__file__).parents[2] / "examples/pi-pulse.toml", "--out", "x", "--time-limit", "?"]
        )


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ('write --set "kappa=25 MHz"', 'write parameters={"kappa": "25 MHz"}'),
        ("add --starts 5, say, or --device gpu", 'add starts=5, say, or device="gpu"'),
        ('as in --min-gap "0.1 MHz"', 'as in min_gap="0.1 MHz"'),
        ("costate verify --full checks it", "costate.verify(..., full=True) checks it"),
        ("see 'costate init gate --help'", "see help(costate.init)"),
        ("'/data/a--b/--out' and 2 --x/y", "'/data/a--b/--out' and 2 --x/y"),
    ],
)
def test_flags_become_keywords(flags: str, keywords: str) -> None:
    assert in_keywords(flags) == keywords
