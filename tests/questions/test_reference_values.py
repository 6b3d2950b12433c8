from pathlib import Path

import numpy as np
import pytest
import ruinlab as rl
from reference_rows import build_model, rows

RTOL = {"rough": 1e-6, "rare": 1e-4}


@pytest.mark.parametrize("row", rows(), ids=lambda row: f"{row['group']}-{row['psi']}")
def test_reference_value_is_met_and_covered(row):
    known, uncertainty, rtol = float(row["psi"]), float(row["uncertainty"]), RTOL.get(row["group"], 1e-8)
    psi = rl.ruin_probability(
        build_model(row), float(row["reserve"]), float(row["horizon"]), rtol=rtol, atol=0
    )
    assert abs(psi.value - known) <= psi.error + uncertainty
    assert psi.error <= (0.005 if psi.method == "simulation" else rtol * known)


def test_danish_fire_losses():
    path = Path(__file__).parents[2] / "book" / "data" / "danish_fire_losses.csv"
    totals = np.genfromtxt(path, delimiter=",", names=True)["total"]
    psi = rl.ruin_probability(rl.RiskModel(750, [rl.Peril(197, totals)]), [100, 400], 1)
    assert totals.size == 2167
    assert (round(psi.value[0], 6), round(psi.value[1], 7)) == (0.189236, 0.0075779)
