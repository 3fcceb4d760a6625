"""Runs a study's trials on many seeds, and prints each row's rates."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Callable

import numpy as np

Outcome = dict[str, float]  # each is a share, or 1 for yes
Cases = dict[str, Callable[..., Outcome]]  # by label: trial(seed, permutations=...)


def run_study(description: str | None, tables: dict[str, tuple[Callable[[], Cases], int]]) -> None:
    """`tables` has each one's cases and its usual number of patterns for a row."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--patterns", type=int, help="for each row")
    parser.add_argument("--permutations", type=int, default=199)
    parser.add_argument("--processes", type=int)
    parser.add_argument("tables", nargs="*", default=list(tables))
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.processes) as pool:
        for name in (name for name in arguments.tables if name in tables):
            cases, patterns = tables[name][0](), arguments.patterns or tables[name][1]
            print(f"\n{name}: {patterns} patterns a row; per cent ± standard error")
            _print_rows(cases, patterns, arguments.permutations, pool)


def _print_rows(cases: Cases, patterns: int, permutations: int, pool: ProcessPoolExecutor) -> None:
    names: list[str] = []
    every: list[Outcome] = []
    for number, (label, trial) in enumerate(cases.items()):
        seeds = range(number * patterns, (number + 1) * patterns)
        outcomes = list(pool.map(partial(trial, permutations=permutations), seeds))
        every += outcomes
        if not names:
            names = max((list(outcome) for outcome in outcomes), key=len)
            print(f"\n| Case | {' | '.join(names)} |\n|{' --- |' * (len(names) + 1)}")
        print(_row(label, names, outcomes), flush=True)
    print(_row("Pooled", names, every) if every else "Skipped: no data.")


def _row(label: str, names: list[str], outcomes: list[Outcome]) -> str:
    cells = [_rate([one[name] for one in outcomes if name in one]) for name in names]
    return f"| {label} | {' | '.join(cells)} |"


def _rate(values: list[float]) -> str:
    if len(values) < 2:
        return ""
    return f"{100 * np.mean(values):.1f} ± {100 * np.std(values, ddof=1) / len(values) ** 0.5:.1f}"
