"""How true a study's break-evens and tornado are: `python -m benchmarks.sensitivity [STUDY]`.

Every system is sized again in full at each value, and the costs set beside those of the representative systems.
"""

import sys
from pathlib import Path

import polars as pl

from benchmarks.supply import region_of
from irrigrid import examples
from irrigrid.core.components import LINE_MEASURES
from irrigrid.core.prices import Prices
from irrigrid.inputs.study.load import load_study
from irrigrid.solvers.ledger import Ledger
from irrigrid.solvers.supply.benders.sizer import Sizer
from irrigrid.solvers.supply.results import generation_costs, size_systems
from irrigrid.solvers.supply.sensitivity import break_even
from irrigrid.solvers.supply.sensitivity.surrogate import Case, Published, Surrogate, totals

FACTORS = (0.35, 0.75, 0.9, 1.25, 1.5, 3.0)


def main(study: Path) -> None:
    loaded = load_study(study)
    region, base = region_of(study)
    sizer, other = Sizer(region.model_data), Sizer(region.model_data)

    def in_full(sizer: Sizer, prices: Prices) -> pl.DataFrame:
        return generation_costs(region, prices, size_systems(sizer, region, region.systems, [prices])[0])

    no_lines = in_full(sizer, base).with_columns(**dict.fromkeys(LINE_MEASURES, 0.0), workable=True)
    surrogate = Surrogate(region, sizer, base, Published.of(Ledger.of(loaded.settings, base), no_lines, 0.0))
    break_even.refine(surrogate)
    print("Error in all but the lines' cost, the worst of", ", ".join(surrogate.configurations), "\n")
    print("| Item |", " | ".join(f"x {factor}" for factor in FACTORS), "|\n" + "|---" * (len(FACTORS) + 1) + "|")
    for item in break_even.resizing_items(surrogate):
        errors = []
        for prices in (surrogate.at(item, surrogate.value(item) * factor) for factor in FACTORS):
            true = totals(in_full(other, prices), ["annual_cost"])
            ratios = (surrogate.annual_cost(n, Case(prices), exact_pump=True) / true[n]["annual_cost"] for n in true)
            errors.append(max((ratio - 1 for ratio in ratios), key=abs))
        print(f"| {item} |", " | ".join(f"{error:+.2%}" for error in errors), "|", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(examples.__path__[0]) / "highlands")
