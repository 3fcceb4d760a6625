"""The relative work of each algorithm's steps, in order. It paces the progress bar alone."""

LOCAL = {"reading": 2, "placing": 2, "study": 2, "tests": 90, "writing": 4}
EACH_SLOW_OUTPUT = 14  # added to the writing, for the curves, the zones and the report
GLOBAL = {"reading": 6, "placing": 7, "study": 7, "tests": 75, "writing": 5}
EVENTS = {"reading": 4, "placing": 11, "study": 7, "tests": 63, "writing": 15}
CHANGES = {"reading": 6, "placing": 8, "study": 4, "tests": 70, "writing": 12}
READING = {"points": 5, "marks": 1}
PLACING = {"lines": 1, "network": 1}
CELLS = {"boundary": 1, "layer": 2, "network": 1, "counting": 2, "drawing": 1}
REPLAY = {"placing": 3, "study": 4}
STREET_TESTS = {"patches": 4, "corridors": 1}
LOCAL_TESTS = {"sizing": 1, "tests": 74}
# For each row written, and for the whole report.
WRITING = {
    "OUTPUT": 2,
    "RANGES": 1,
    "ZONES": 20,
    "PATCHES": 200,
    "CORRIDORS": 50,
    "CURVES": 1,
    "REPORT": 50_000,
    "PDF": 50_000,
}
NETWORK_CHECK = {"examining": 7, "OUTPUT": 1, "ISSUES": 1, "SNAPS": 1}
EXAMINING = {"lines": 2, "points": 2, "network": 4, "faults": 3, "snapping": 1, "distance": 2}
SERIES = {"points": 1, "table": 6, "writing": 3}
SERIES_TABLE = {"rows": 4, "values": 1}
SIMULATION = {"lines": 2, "network": 1, "writing": 7}
