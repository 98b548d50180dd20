"""The examples of the manual run, and print what they should."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
EXPECTED = {
    "ad_allocation": "profit 2867",
    "covering": "10 stations",
    "curve_fitting": "least deviation: 2 t + 1\nChebyshev: 2 t + 7",
    "diet": "cost 2.99",
    "drivers": "3 drivers",
    "facility_location": "cost 159 with depots [1 2]",
    "fixed_charge": "profit 770",
    "generation": "cost 13100",
    "reservoir": "The best expected profit is 2005.",
    "suppliers": "cost 535",
    "transport": "cost 270",
    "pictures": "pivots: optimum 2666.67 at (266.667, 466.667)",
    "cutting_stock": "452.25 rolls",
    "tours": "tour is 412 long.\nThe best profit is 172. The greedy tour's is 78, a gap of 55%.",
    "optimal_ranges": "supply: 10 to 10\nnorth: 4 to 7\nsouth: 3 to 6\ndelivery: 10 to 10",
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    assert EXPECTED[path.stem] in capsys.readouterr().out
