"""Chapter 16 promises the same study of any file of claims, after a change of one path."""

import re
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

CHAPTER = Path(__file__).parents[2] / "book" / "practice" / "16-danish-fire-losses.md"
PATH_LINE = 'path = book.data_path("danish_fire_losses.csv")'
PIECES = re.compile(
    r"```\{code-cell\} ipython3\n(?:---\n.*?\n---\n|:tags:.*?\n)?(.*?)```|\{eval\}`(.*?)`", re.S
)


def run_chapter(path=None):
    """The chapter's variables, and under "prose" the text of every number that it quotes."""
    source = CHAPTER.read_text(encoding="utf-8")
    assert source.count(PATH_LINE) == 1
    source = source.replace("resamples = 200", "resamples = 5")  # the same code, in less time
    if path:
        source = source.replace(PATH_LINE, f"path = {str(path)!r}")
    variables = {"prose": []}
    with mpl.rc_context(), pytest.MonkeyPatch.context() as patch:
        plt.switch_backend("agg")
        patch.setattr(plt, "show", lambda: plt.close("all"))
        for cell, expression in PIECES.findall(source):
            if cell:
                exec(cell, variables)
            else:
                variables["prose"].append(eval(expression, variables))
    assert all(isinstance(text, str) and not re.search(r"\b(nan|inf)\b", text) for text in variables["prose"])
    return variables


def days(rng, count, first, last):
    return np.sort(rng.choice(pd.date_range(first, last), count))


def test_the_danish_study():
    study = run_chapter()
    assert (study["rate"], study["premium"], list(study["reserves"])) == (197, 750, [100, 400])
    for route in (study["psi"].value, study["extrapolated"]):
        assert route[0] == pytest.approx(0.189236, abs=1e-6)
        assert route[1] == pytest.approx(0.0075779, abs=1e-7)
    assert {"0.189236", "0.0075779", "0.189236 and 0.0075779"} <= set(study["prose"])
    # What the prose and the alternative texts say of the Danish losses in particular.
    assert study["p_values"].loc["trend", "all losses"] < 0.01 < study["p_values"].loc["trend", "larger half"]
    floors = study["losses"].groupby(study["losses"].date.dt.year).amount.min()
    assert floors.loc[:1985].is_monotonic_decreasing
    assert all(study["hill"](level) < study["tail_index"] for level in (2, 3, 5))
    assert list(study["capitals"].sort_values().index) == ["observed", "lognormal", "Pareto tail", "Pareto"]
    assert study["independent_capital"] < study["capital"]


def test_a_bare_list_in_small_units(tmp_path):
    amounts = 1e-4 * np.random.default_rng(1).lognormal(0, 1, 150)
    np.savetxt(tmp_path / "claims.txt", [*amounts, 0, -1e-4])
    study = run_chapter(tmp_path / "claims.txt")
    assert study["rate"] == 150
    assert study["premium"] == pytest.approx(1.125 * amounts.sum(), rel=0.05)
    assert study["sigma"] == pytest.approx(1, abs=0.2)
    assert "cannot be tested" in study["prose"]
    assert not any("DKK" in text for text in study["prose"])


def test_dates_and_perils_in_large_units(tmp_path):
    rng = np.random.default_rng(2)
    claims = {
        "Date": days(rng, 240, "2018-01-01", "2021-12-31"),
        "Cause": rng.choice(["fire", "flood", "theft"], 240),
        "Paid": (1e8 * (1 + rng.pareto(2, 240))).round(2),
    }
    pd.DataFrame(claims).to_csv(tmp_path / "claims.csv", sep=";", decimal=",", date_format="%d.%m.%Y")
    study = run_chapter(tmp_path / "claims.csv")
    assert study["rate"] == 60
    assert study["hill"](study["threshold"]) == pytest.approx(2, abs=0.4)
    assert study["verdict"]("all losses") == "is not rejected"
    assert list(study["parts"]) == ["fire", "flood", "theft"]
    assert study["independent_capital"] == pytest.approx(study["capital"], rel=1e-3)


def test_a_workbook_of_parts_with_a_trend(tmp_path):
    rng = np.random.default_rng(3)
    dates = [*days(rng, 20, "2022-01-01", "2022-12-31"), *days(rng, 100, "2023-01-01", "2023-12-31")]
    claims = pd.DataFrame(rng.gamma(2, 500, (120, 2)).round(), columns=["hull", "cargo"])
    claims.assign(total=claims.sum(axis=1), date=dates).to_excel(tmp_path / "claims.xlsx", index=False)
    study = run_chapter(tmp_path / "claims.xlsx")
    assert "trend" in study["verdict"]("all losses")
    assert study["shortfall"] == pytest.approx(2 * (claims.hull @ claims.cargo) / study["years"])
    assert study["independent_capital"] < study["capital"]
