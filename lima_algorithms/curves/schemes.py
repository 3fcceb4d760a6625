"""The two shuffle schemes: the score of each neighbour of a focal point, in each shuffle."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterator
from typing import Callable, Union

import numpy as np

from ..support import multiply
from .block_resamples import BlockResamples
from .centring import Centring
from .neighbourhoods import Batch

# From some of the curves to (neighbours × those curves) scores. Good until the next is drawn.
Scorer = Callable[[slice], np.ndarray]

SCORES_PER_FOLD = 2_000_000
MOST_COLUMNS_RESAMPLED = 4


def _rows_of(table: np.ndarray, rows: np.ndarray, columns: slice) -> np.ndarray:
    whole = columns.start == 0 and columns.stop >= table.shape[1]
    return table.take(rows, axis=0) if whole else table[rows, columns]


class Conditional:
    """The focal point keeps its mark: a neighbour that draws it takes the focal point's draw."""

    def __init__(
        self,
        resamples: BlockResamples,
        focal: np.ndarray,
        centring: Centring | None,
        precision: type[np.floating],
    ) -> None:
        self.resamples, self.centring, self.precision = resamples, centring, precision
        self.is_number = resamples.terms.times == 1
        has_one_run = resamples.slot_order is not None and not resamples.slot_order.first_row.any()
        self.shares_one_product = precision is np.float32 and has_one_run
        # Numbers go straight into the table; curves stay labels, to be looked up once folded.
        self.contents = (
            resamples.terms.values[:, 0].astype(precision, copy=False)
            if self.is_number
            else np.arange(len(resamples.terms.offset))
        )
        self.resampled = self.contents.take(resamples.table)
        self.cells_with = resamples.cells_with(resamples.own[focal])

    def scaled_weights(self, batch: Batch) -> np.ndarray:
        """The kernel weights, times a number's slope: that is cheaper than scaling scores."""
        if not self.is_number:
            return batch.weights
        slope = self.resamples.terms.slope[self.resamples.own[batch.focal]]
        return np.multiply(batch.weights, slope[:, :, None], dtype=self.precision)

    def scorers(self, batch: Batch) -> Iterator[Scorer]:
        """A scorer for each point. Its swap is made in the shared table, and then undone."""
        resamples, cells = self.resamples, self.resampled.reshape(-1)
        own, focal_rows = resamples.own[batch.focal], resamples.focal_rows(batch.focal)
        observed = self.contents[resamples.own[batch.neighbours]]
        for point, score in enumerate(self._score_functions(own)):
            swapped, column = self.cells_with[int(own[point])]
            cells[swapped] = self.resampled[focal_rows[point]][column]
            rows = batch.rows[point, : batch.sizes[point]]
            self.resampled[rows, 0] = observed[point, : len(rows)]
            yield functools.partial(self._scores, score, rows)
            cells[swapped] = self.contents[own[point]]

    def in_one_product(self, batch: Batch) -> np.ndarray:
        """The batch's curves from one product of weights by slot and the shared table.

        Nothing is fetched, but it is twice the arithmetic, so it pays only in 32 bits.
        """
        resamples, weights = self.resamples, self.scaled_weights(batch)
        points, steps, slots = weights.shape
        values = multiply(weights.reshape(-1, slots), self.resampled[1 : slots + 1])
        values = values.reshape(points, steps, resamples.curves)
        values[:, :, :1] = weights @ self.contents[resamples.own[batch.neighbours]][:, :, None]
        own = resamples.own[batch.focal]
        cells = [self.cells_with[label][0] for label in own.tolist()]
        point = np.repeat(np.arange(points), [len(swapped) for swapped in cells])
        row, column = np.divmod(np.concatenate(cells), resamples.curves)
        point, row, column = (index[(row >= 1) & (row <= slots)] for index in (point, row, column))
        swap = self.resampled[0, column] - self.contents[own[point]]
        values[point, :, column] += weights[point, :, row - 1] * swap[:, None]
        return values

    def finish(self, batch: Batch, values: np.ndarray) -> np.ndarray:
        """Complete the curves in place, and return the size of each point's scores."""
        if self.centring is not None:
            values -= self.centring.in_conditional_shuffles(self.resamples, batch)
        terms, own = self.resamples.terms, self.resamples.own[batch.focal]
        if self.shares_one_product:  # a far-out mark leaves its rounding behind when swapped out
            return np.maximum(
                terms.typical[own], np.abs(terms.values[own, 0] * terms.slope[own, 0]) / 16
            )
        return terms.typical[own]

    def _scores(self, score: Callable, rows: np.ndarray, columns: slice) -> np.ndarray:
        return score(_rows_of(self.resampled, rows, columns))

    def _score_functions(self, own: np.ndarray) -> Iterator[Callable[[np.ndarray], np.ndarray]]:
        terms = self.resamples.terms
        if self.is_number:
            for value in terms.values[own]:
                yield (
                    np.asarray if terms.pair is None else functools.partial(terms.pair, value[None])
                )
            return
        step = max(1, SCORES_PER_FOLD // len(terms.offset))
        for start in range(0, len(own), step):
            for by_label in terms.scores_by_label(own[start : start + step]):
                yield functools.partial(by_label.take, mode="wrap")  # skips the bounds check


class Total:
    """The focal point's mark is shuffled too, and its normaliser follows."""

    def __init__(
        self, resamples: BlockResamples, centring: Centring | None, precision: type[np.floating]
    ) -> None:
        self.resamples, self.centring, self.precision = resamples, centring, precision
        terms = resamples.terms
        # A number's slope is the same for all neighbours, so it can wait until after the product.
        self.slope_waits = resamples.slot_order is None and terms.times == 1
        is_short = resamples.slot_order is None and 1 < terms.times <= MOST_COLUMNS_RESAMPLED
        self.by_time = (
            [column.take(resamples.table) for column in terms.values.T] if is_short else []
        )
        if (
            resamples.slot_order is not None
        ):  # the shuffled scores are then the same for every point
            self.resampled = terms.scores(resamples.table[:1], resamples.table)
        else:
            self.resampled = (
                terms.values[:, 0].astype(precision).take(resamples.table)
                if self.slope_waits
                else resamples.table
            )

    def scaled_weights(self, batch: Batch) -> np.ndarray:
        return batch.weights.astype(self.precision, copy=False)

    def scorers(self, batch: Batch) -> Iterator[Scorer]:
        resamples = self.resamples
        if resamples.slot_order is not None:
            observed = resamples.terms.scores(
                resamples.own[batch.focal, None], resamples.own[batch.neighbours]
            )
        for point, focal in enumerate(batch.focal):
            rows = batch.rows[point, : batch.sizes[point]]
            if resamples.slot_order is None:
                yield functools.partial(self._own_scores, focal, rows)
            else:
                self.resampled[rows, 0] = observed[point, : len(rows)]
                yield functools.partial(_rows_of, self.resampled, rows)

    def finish(self, batch: Batch, values: np.ndarray) -> np.ndarray:
        resamples, terms = self.resamples, self.resamples.terms
        labels = resamples.focal_labels(batch)
        if self.slope_waits:
            values *= terms.slope[:, 0][labels][:, None].astype(self.precision)
        values += (terms.offset[labels] - terms.offset[labels[:, :1]])[:, None].astype(
            self.precision
        )
        if self.centring is not None:
            values -= self.centring.in_total_shuffles(resamples, batch)
        sample = labels[:, : 33 if self.precision is np.float32 else None]  # a rough size will do
        return np.median(terms.typical[sample], axis=1)

    def _summed_scores(self, focal: int, rows: np.ndarray, columns: slice) -> np.ndarray:
        """Scores summed column by column, because NumPy is slow to fetch short rows."""
        terms, parts = self.resamples.terms, []
        for resampled, slope in zip(self.by_time, terms.slope[self.resampled[focal, columns]].T):
            scores = _rows_of(resampled, rows, columns)
            parts.append(
                scores
                if terms.pair is None
                else terms.pair(resampled[None, focal, columns], scores)
            )
            parts[-1] *= slope
        return functools.reduce(operator.iadd, parts)

    def _own_scores(self, focal: int, rows: np.ndarray, columns: slice) -> np.ndarray:
        if self.by_time:
            return self._summed_scores(focal, rows, columns)
        terms, resampled = self.resamples.terms, _rows_of(self.resampled, rows, columns)
        if not self.slope_waits:
            return terms.scores_in_columns(self.resampled[focal, columns], resampled)
        if terms.pair is None:
            return resampled
        return terms.pair(self.resampled[None, focal, columns], resampled).astype(
            self.precision, copy=False
        )


Shuffler = Union[Conditional, Total]
