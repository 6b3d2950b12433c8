"""The table of known ruin probabilities. Its `source` column says how each was computed."""

import csv
from pathlib import Path

import numpy as np
import ruinlab as rl
from scipy import stats


def rows():
    with (Path(__file__).parent / "reference" / "ruin.csv").open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def build_model(row):
    premium = row["premium"]
    rule = eval(f"lambda z: {premium}", {"where": np.where, "tanh": np.tanh})
    laws = eval(row["perils"], {name: getattr(stats, name) for name in stats.__all__})
    return rl.RiskModel(
        rule if "z" in premium else float(premium),
        [rl.Peril(*pair) for pair in laws],
        rl.FractionalNoise(float(row["sigma"]), float(row["hurst"])) if float(row["sigma"]) else None,
    )
