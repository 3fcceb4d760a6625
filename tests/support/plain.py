"""docs/method.md read loop by loop, sharing no code with the package."""

import math

import numpy as np

FUNCTIONS = (
    "stoyan", "variogram", "differentiation", "beisbart", "rmark", "isham", "shimatani", "schlather"
)  # fmt: skip


def kernel_weight(kernel, offset, h):
    if kernel == "epanechnikov":
        return max(0.0, 1 - offset**2 / (5 * h**2))
    if kernel == "gaussian":
        return math.exp(-(offset**2) / (2 * h**2)) if abs(offset) <= 4 * h else 0.0
    return 1.0 if abs(offset) <= math.sqrt(3) * h else 0.0


def straight_distances(points):
    return np.array([[math.dist(a, b) for b in points] for a in points])


def pair_weights(distances, r, h, kernel="epanechnikov"):
    """weights[k, i, j] of the pair i, j at r[k]."""
    n = len(distances)
    weights = np.zeros((len(r), n, n))
    for k, i, j in np.ndindex(weights.shape):
        if i != j and math.isfinite(distances[i][j]):
            weights[k, i, j] = kernel_weight(kernel, distances[i][j] - r[k], h)
    return weights


def differentiation(a, b):
    return 0.0 if a == b == 0 else 1 - min(a, b) / max(a, b)


def mean_at(weights, m):
    return float((weights * m).sum() / weights.sum())


def local_value(function, weights, m, i, normalise):
    """(c, normaliser) at one distance and one time."""
    others = [j for j in range(len(m)) if j != i]
    mu_other, s2 = sum(m[j] for j in others) / len(others), np.var(m, ddof=1)
    mu_r = mean_at(weights, m)
    own = 1.0 if normalise else m[i]
    t, normaliser = {
        "stoyan": (lambda b: own * b, mu_other),
        "variogram": (lambda b: (m[i] - b) ** 2 / 2, None),
        "differentiation": (lambda b: differentiation(m[i], b), None),
        "beisbart": (lambda b: m[i] + b, m[i] + mu_other),
        "rmark": (lambda b: b, mu_other),
        "isham": (lambda b: m[i] * (b - mu_other), s2),
        "shimatani": (lambda b: m[i] * (b - mu_other), s2),
        "schlather": (lambda b: m[i] * (b - mu_r), s2),
    }.get(function, (lambda b: function(m[i], b), None))
    if normaliser is None:
        normaliser = sum(t(m[j]) for j in others) / len(others)
    return sum(t(m[j]) * weights[i, j] for j in others) / weights[i].sum(), normaliser


def global_value(function, weights, m, normalise):
    pairs = [(i, j) for i in range(len(m)) for j in range(len(m)) if i != j]
    mu, s2, mu_r = np.mean(m), np.var(m, ddof=1), mean_at(weights, m)
    t, normaliser = {
        "stoyan": (lambda a, b: a * b, mu**2),
        "variogram": (lambda a, b: (a - b) ** 2 / 2, s2),
        "differentiation": (differentiation, None),
        "beisbart": (lambda a, b: a + b, 2 * mu),
        "rmark": (lambda a, b: b, mu),
        "isham": (lambda a, b: a * b - mu**2, s2),
        "shimatani": (lambda a, b: (a - mu) * (b - mu), s2),
        "schlather": (lambda a, b: (a - mu_r) * (b - mu_r), s2),
    }.get(function, (function, None))
    if normaliser is None:
        normaliser = sum(t(m[i], m[j]) for i, j in pairs) / len(pairs)
    return sum(t(m[i], m[j]) * weights[i, j] for i, j in pairs) / weights.sum(), normaliser


def over_time(value_at, marks, times, normalise):
    columns = np.asarray(marks, dtype=float).reshape(len(marks), -1).T
    times = range(len(columns)) if times is None else times
    shares = [0.0] * len(columns) if len(columns) > 1 else [1.0]
    for k in range(len(columns) - 1):
        shares[k] += (times[k + 1] - times[k]) / 2
        shares[k + 1] += (times[k + 1] - times[k]) / 2
    total = used = 0.0
    for share, column in zip(shares, columns):
        c, normaliser = value_at(column)
        if not normalise or normaliser != 0:
            total += share * (c / normaliser if normalise else c)
            used += share
    return total / used if used else math.nan


def local_curve(function, weights, marks, i, normalise=True, times=None):
    def at(w):
        return over_time(
            lambda m: local_value(function, w, m, i, normalise), marks, times, normalise
        )

    return np.array([at(w) if w[i].sum() > 0 else math.nan for w in weights])


def global_curve(function, weights, marks, normalise=True, times=None):
    def at(w):
        return over_time(lambda m: global_value(function, w, m, normalise), marks, times, normalise)

    return np.array([at(w) if w.sum() > 0 else math.nan for w in weights])


def mean_ranks(values, tolerance):
    """Each value's rank: those below it, plus the middle of those level with it."""
    difference = values[:, None] - values[None, :]
    return (difference > tolerance).sum(axis=1) + (
        (abs(difference) <= tolerance).sum(axis=1) + 1
    ) / 2


def envelope(curves, alpha=0.05, alternative="two-sided", tolerance=1e-11):
    """p, lower, upper of (curves × r), the observed first."""
    count = len(curves)
    tolerances = np.broadcast_to(tolerance, curves.shape).T
    ranks = np.column_stack(
        [
            mean_ranks(at_r, near)
            for at_r, near in zip(curves.T, tolerances)
            if not np.isnan(at_r[0])
        ]
    )
    ranks = {
        "less": ranks,
        "greater": count + 1 - ranks,
        "two-sided": np.minimum(ranks, count + 1 - ranks),
    }[alternative]
    vectors = [sorted(row) for row in ranks.tolist()]
    p = np.array([sum(other <= vector for other in vectors) / count for vector in vectors])
    return p[0], curves[p > alpha].min(axis=0), curves[p > alpha].max(axis=0)


def pattern_statistics(curves):
    """From (labellings × points × r)."""
    total = np.zeros(len(curves))
    for i in range(curves.shape[1]):
        squares = [
            ((at_r - at_r.mean()) / at_r.std(ddof=1)) ** 2
            for at_r in curves[:, i].T
            if at_r.std() > 1e-11
        ]
        if squares:
            total += np.mean(squares, axis=0) ** 2
    return total


def encoded(kind, marks, period=24):
    if kind == "category":
        return np.array([[float(mark == name) for name in sorted(set(marks))] for mark in marks])
    if kind == "shares":
        return np.array([[math.log(v) - np.mean(np.log(row)) for v in row] for row in marks])
    if kind == "measures":
        return (marks - marks.mean(axis=0)) / marks.std(axis=0, ddof=1)
    return np.array(
        [(math.cos(math.tau * v / period), math.sin(math.tau * v / period)) for v in marks]
    )


def encoded_curve(function, weights, z, i=None, normalise=True):
    """The local curve about point i, or with None the global one."""
    if function == "variogram":
        t = np.array([[((a - b) ** 2).sum() / 2 for b in z] for a in z])
        divisor = t.sum() / (len(z) * (len(z) - 1)) if i is None else t[i].sum() / (len(z) - 1)
    else:
        t = np.array([[(a - z.mean(axis=0)) @ (b - z.mean(axis=0)) for b in z] for a in z])
        divisor = z.var(axis=0, ddof=1).sum()
    return mean_scores(weights, t, i) / (divisor if normalise else 1)


def cross_curve(function, weights, a, b, i=None):
    """Own A against the neighbours' B, normalised."""
    own, other = a[:, None] + 0 * b, 0 * a[:, None] + b
    mu_a, mu_b = (a.mean(), b.mean()) if i is None else (a[i], np.delete(b, i).mean())
    spread = a.std(ddof=1) * b.std(ddof=1)
    centred = (own - mu_a) * (other - mu_b) if i is None else own * (other - mu_b)
    t = {
        "stoyan": own * other / (mu_a * mu_b),
        "beisbart": (own + other) / (mu_a + mu_b),
        "rmark": other / mu_b,
        "isham": (own * other - mu_a * mu_b) / spread,
        "shimatani": centred / spread,
    }[function]
    return mean_scores(weights, t, i)


def mean_scores(weights, t, i):
    rows = slice(None) if i is None else i
    return np.array(
        [(w * t)[rows].sum() / w[rows].sum() if w[rows].any() else math.nan for w in weights]
    )
