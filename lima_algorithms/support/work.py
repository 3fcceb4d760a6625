"""The relative work of each task's steps, in order. It paces the progress bar, nothing else."""

CALL = {"study": 3, "test": 97}
STUDY = {"snapping": 4, "paths": 5, "distances": 1, "strata": 1, "density": 1}
OUTBREAKS = {"cells": 3, "study": 5, "test": 92}
CHANGES = {"searching": 97, "selecting": 3}
LAYOUT = {"bandwidth": 1, "neighbours": 2}
TEST = {"layout": 2, "curves": 98}
# One test of each point is the unit, so that refinement can be priced against it.
TESTS = {"local": 1.0, "pattern": 0.5, "patches": 0.25}
OWN_SHUFFLES = 10  # a point's, where borrowing them is 1
SLOTTED_CURVES = {"resampling": 1, "curves": 99}
SHARED_CURVES = {"resampling": 1, "curves": 9}
PATCHES = {"searching": 9, "selecting": 1}
ROUNDS = {"first": 3, "second": 2, "third": 1}
COUNT_TESTS = {"chance alone": 1, "variation": 4}
SCAN = {"resampling": 2, "scanning": 7}
RESAMPLING = {"shuffling": 3, "centring": 5, "holders": 2}
CENTRING = {"weights": 7, "means": 3}
NETWORK = {"vertices": 2, "crossings": 2, "ends": 3, "other gaps": 3}
GAPS = {"search": 1, "detours": 1}
FAULTS = {"near misses": 1, "crossings": 1}
