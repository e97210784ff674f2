"""The docstrings' examples, the tutorial and the README's program run, and say what is so."""

import doctest
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import critwin

ROOT = Path(__file__).parents[2]
FUNCTIONS = {name: each for name in critwin.__all__ if inspect.isfunction(each := getattr(critwin, name))}
FIGURES = {f"plot.{name}": getattr(critwin.plot, name) for name in critwin.plot.__all__}
OTHERS = {"critwin": critwin, "plot": critwin.plot}
OTHERS |= {"to_frame": critwin.Dataset.to_frame, "to_xarray": critwin.Dataset.to_xarray}
DOCUMENTED = FUNCTIONS | FIGURES | OTHERS


@pytest.fixture(autouse=True)
def empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def run_page(name):
    """The page's text on one line, and the names that its Python blocks leave."""
    text, names = (ROOT / name).read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    return " ".join(text.split()), names


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_in_the_docstring_runs(name):
    example = doctest.DocTestParser().get_doctest(DOCUMENTED[name].__doc__, {"critwin": critwin}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert (failed, tried > 0) == (0, True)


def test_the_tutorial_runs_and_quotes_its_results():
    text, made = run_page("docs/tutorial.md")
    events, best, check, plan = (made[name] for name in ("events", "best", "check", "plan"))
    means = made["data"].to_frame().filter(like="_wind").rolling(24).mean().dropna()
    by_hand = ((means <= 0.2 + 1e-12).sum(axis=1) >= np.ceil(0.8 * 34)).mean()
    assert float(made["gamma"].sel(region="wind", beta=0.8)) == by_hand
    longest = events.loc[events.duration_hours.idxmax()]
    for quoted in (
        f"In {by_hand:.1%} of 24-hour windows",
        f"make {len(events)} events. The longest lasted {longest.duration_hours:.0f} hours, "
        f"from {longest.start:%d %B}.",
        f"low in {best.gamma:.1%} of windows",
        f"have {check.gamma_gain[0]:.0%} fewer",
        f"and {check.gamma_gain[1]:.0%} fewer in the other",
        f'says "{check.evidence[1]}"',
        f"€{plan.cost_per_mwh:.0f} per MWh",
    ):
        assert quoted in text
    assert (best.status, "solar" in made["gamma"].attrs["notice"]) == ("optimal", True)
    report = Path("europe.html").read_text(encoding="utf-8")
    assert all(words in report for words in (f"In {best.gamma:.1%} of 24-hour windows", "a flat 500 MW", "data=europe"))


def test_the_program_in_the_readme_runs():
    _, made = run_page("README.md")
    assert len(made["best"].sites) == 5
