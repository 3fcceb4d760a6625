"""The paper's simulation study, with the corrections that it lacks, and its Pfynwald example.

Usage: paper_study.py [--patterns 500] [--permutations 499]
"""

from __future__ import annotations

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from workloads import DATA, read_geopackage, street_grid

import lima_algorithms as lima

ALPHA = 0.05
MEASURES = {
    "global": "Global test rejects",
    "share": "Points significant",
    "planted": "Planted points significant",
    "found": "Patterns with a planted point significant",
    "pattern": "Pattern test rejects",
    "fdr": "Patterns with an FDR discovery",
}


def one_pattern(
    seed: int, scenario: str, on_network: bool, permutations: int, intensity: int
) -> dict[str, float]:
    network = lima.Network.from_lines(street_grid(12)) if on_network else None
    times = 10 if on_network else 1
    made = lima.simulate(scenario, intensity=intensity, network=network, times=times, seed=seed)
    data = made.points, made.marks
    options: dict[str, Any] = {
        "network": network,
        "max_distance": 0.25,
        "permutations": permutations,
        "seed": seed,
        "workers": 1,
    }
    local = lima.local_test(*data, **options)
    outcome = {
        "global": float(lima.global_test(*data, **options).significant),
        "share": float(local.significant[np.isfinite(local.p)].mean()),
        "pattern": float(lima.pattern_test(*data, **options).p <= ALPHA),
    }
    if scenario == "I":
        corrected = lima.local_test(*data, correction="fdr", **options)
        outcome["fdr"] = float(corrected.significant.any())
    elif made.planted.any():
        outcome["planted"] = float(local.significant[made.planted].mean())
        outcome["found"] = float(local.significant[made.planted].any())
    return outcome


def rates(outcomes: list[dict[str, float]]) -> dict[str, tuple[float, float]]:
    """Each measure's mean over the patterns, and its standard error."""
    values = {name: [one[name] for one in outcomes if name in one] for name in MEASURES}
    return {
        name: (float(np.mean(found)), float(np.std(found, ddof=1) / np.sqrt(len(found))))
        for name, found in values.items()
        if len(found) > 1
    }


def print_study(patterns: int, permutations: int) -> None:
    print(f"{patterns} patterns each, {permutations} permutations; per cent ± standard error\n")
    print(f"| Scenario | {' | '.join(MEASURES.values())} |\n|{' --- |' * (len(MEASURES) + 1)}")
    cases = [(name, False) for name in ("I", "II", "III", "IV")] + [("I", True)]
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for number, (scenario, on_network) in enumerate(cases):
            work = partial(
                one_pattern,
                scenario=scenario,
                on_network=on_network,
                permutations=permutations,
                intensity=500,
            )
            found = rates(list(pool.map(work, range(number * patterns, (number + 1) * patterns))))
            cells = {
                name: f"{100 * mean:.1f} ± {100 * se:.1f}" for name, (mean, se) in found.items()
            }
            label = f"{scenario}, network, curves" if on_network else scenario
            print(
                f"| {label} | {' | '.join(cells.get(name, '') for name in MEASURES)} |", flush=True
            )


def print_pfynwald() -> None:
    if not DATA.is_dir():
        print(f"\nPfynwald is skipped: no data in {DATA}")
        return
    fields = [f"tcd{year}" for year in range(2003, 2017)]
    shapes, curves = read_geopackage(DATA / "pfynwald" / "trees_741.gpkg", *fields)
    data = np.concatenate(shapes), curves
    whole = lima.global_test(*data, max_distance=31.8)
    ranges = zip(whole.ranges.side, whole.ranges.r_from, whole.ranges.r_to)
    spans = "; ".join(f"{side} at {start:.1f} to {stop:.1f} m" for side, start, stop in ranges)
    print(f"\nPfynwald: global p = {whole.p:g} (bandwidth {whole.bandwidth:.2f} m), {spans}")
    for scheme, bandwidth in (
        ("conditional", None),
        ("total", None),
        ("conditional", whole.bandwidth),
    ):
        local = lima.local_test(*data, max_distance=31.8, scheme=scheme, bandwidth=bandwidth)
        print(
            f"  {scheme}, bandwidth {local.bandwidth:.2f} m: {local.significant.mean():.1%} "
            f"significant, {np.mean(local.q <= ALPHA):.1%} with q ≤ {ALPHA}"
        )
    plot = read_geopackage(DATA / "pfynwald" / "trees_741.gpkg", "plot_no")[1][:, 0]
    for label, groups in (("plain shuffles", None), ("shuffles within plots", plot)):
        flagged = lima.local_test(*data, max_distance=31.8, groups=groups).significant
        shares = ", ".join(f"{one:g}: {flagged[plot == one].mean():.0%}" for one in np.unique(plot))
        print(f"  {label}: {flagged.mean():.1%} significant; by plot {shares}")
    print(f"  pattern test p = {lima.pattern_test(*data, max_distance=31.8).p:g}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patterns", type=int, default=500)
    parser.add_argument("--permutations", type=int, default=499)
    arguments = parser.parse_args()
    print_study(arguments.patterns, arguments.permutations)
    print_pfynwald()
