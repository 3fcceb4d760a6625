"""The parameters that several algorithms share."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Definition
from qgis.core import (
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..lima_algorithms.marks import FUNCTIONS
from ..lima_algorithms.support import tr
from ..lima_qgis.kinds import kind_labels
from . import parameters as declare


def named(*names: str) -> list[Definition]:
    """New parameters, in this order."""
    every = [*_what_and_where(), *_the_test(), *_known_causes(), *_kinds_of_value(), *_curves()]
    every += _tables()
    by_name = {
        definition.name(): definition
        for definition in (*every, *junction_parameters(), max_snap_parameter())
    }
    return [by_name[name] for name in names]


def main_parameters() -> list[Definition]:
    """What fits on a small screen, in the order in which an analyst decides it."""
    return named("INPUT", "MARKS", "POPULATION", "STRATA", "NETWORK", "GROUP", "MAX_DISTANCE")


def expert_parameters(*others: Definition) -> list[Definition]:
    return declare.advanced(
        *named("TABLE", "ID_FIELD", "TABLE_ID_FIELD", "SAME_PLACE", "GAPS", "TIMES"),
        *named("KIND", "CATEGORY", "OTHER_CATEGORY", "OTHER_MARKS", "PERIOD", "TRANSFORM"),
        *named("COVARIATES", "TREND", "TREND_SCALE", "JUNCTIONS", "TOLERANCE", "MAX_SNAP"),
        *named("FUNCTION", "ALTERNATIVE", "ALPHA", "PERMUTATIONS", "SEED"),
        *named("STEPS", "BANDWIDTH", "KERNEL", "NORMALISE", "WINDOW", "INHOMOGENEOUS"),
        *others,
    )


def sides_parameter(options: list[str]) -> Definition:
    """`options` are the dialog's own words for two-sided, greater and less."""
    tooltip = tr("Choose one side only if you decided on it before seeing the data.")
    return declare.choice("ALTERNATIVE", tr("Look for"), options, tooltip)


def _what_and_where() -> list[Definition]:
    marks = QgsProcessingParameterField(
        "MARKS",
        tr("Which value (several fields for a curve)"),
        parentLayerParameterName="INPUT",
        allowMultiple=True,
    )
    return [
        declare.source(
            "INPUT",
            tr("Which layer (points, areas or streets)"),
            (*declare.PLACES, declare.TABLE),
            tr("Any CRS will do, degrees too."),
        ),
        declare.explained(
            marks,
            tr(
                "What each point carries: a number such as a diameter, a category such as a "
                "species, or one field for each time, in time order. Yes and no, dates, durations "
                "and amounts are read too."
            ),
        ),
        declare.other_field(
            "POPULATION",
            tr("Out of what population (for counts)"),
            tr(
                "If the value is a count, the field that says how many were at risk: people, "
                "births, length, or expected counts. Without it, counts show where people are."
            ),
            several=False,
        ),
        declare.source(
            "NETWORK",
            tr("Along which streets (else in a straight line)"),
            declare.LINES,
            tr("Measure along these lines. Leave it empty to measure in a straight line."),
            optional=True,
        ),
        declare.distance(
            "MAX_DISTANCE",
            tr("Largest distance (metres)"),
            None,
            tr(
                "How far to look. If it is not set, it takes in about a fifth of the points, and "
                "at most about 200. A layer with no CRS uses its own units."
            ),
        ),
    ]


def _the_test() -> list[Definition]:
    questions = [f"{tr(function.question)} ({name})" for name, function in FUNCTIONS.items()]
    alpha = QgsProcessingParameterNumber(
        "ALPHA",
        tr("Significance level"),
        QgsProcessingParameterNumber.Type.Double,
        0.05,
        False,
        0,
        1,
    )
    alpha.setMetadata({"widget_wrapper": {"decimals": 4}})
    return [
        declare.choice(
            "FUNCTION",
            tr("Question"),
            questions,
            tr(
                "The first finds high and low patches; the second finds even and mixed ones. With "
                "negative values, choose variogram or shimatani."
            ),
        ),
        declare.integer(
            "PERMUTATIONS",
            tr("Permutations"),
            999,
            0,
            tr("How often chance is simulated. With 999, the smallest p-value is 0.001."),
        ),
        declare.explained(alpha, tr("The chance of a false alarm that you accept in each test.")),
        sides_parameter(
            [tr("Too high or too low (two-sided)"), tr("Too high (greater)"), tr("Too low (less)")]
        ),
        declare.integer(
            "SEED", tr("Random seed"), 1, 0, tr("The same seed gives the same result.")
        ),
        declare.choice(
            "SHAPES",
            tr("Shapes of patch to try"),
            [tr("Automatic"), tr("Round"), tr("Round and long")],
            tr(
                "Long shapes find bands, and take longer. If automatic, they are tried for counts "
                "and events, except against chance alone. Along streets they never are."
            ),
        ),
        declare.flag(
            "POISSON",
            tr("Test against chance alone (Poisson)"),
            False,
            tr(
                "For counts: SaTScan's test. It finds more, but where places differ in risk on "
                "their own it also finds clusters that are not there."
            ),
        ),
    ]


def _curves() -> list[Definition]:
    times = QgsProcessingParameterString("TIMES", tr("Times of the fields"), optional=True)
    return [
        declare.integer(
            "STEPS", tr("Number of distances"), 50, 1, tr("Equal steps up to the largest distance.")
        ),
        declare.distance(
            "BANDWIDTH",
            tr("Bandwidth (metres)"),
            None,
            tr("The kernel's standard deviation; automatic if not set. Wider blurs the distances."),
        ),
        declare.choice(
            "KERNEL",
            tr("Kernel"),
            [tr("Epanechnikov"), tr("Gaussian"), tr("Box")],
            tr("How a neighbour's weight falls off either side of each distance."),
        ),
        declare.source(
            "WINDOW",
            tr("Outline of the plot (for edge correction)"),
            declare.POLYGONS,
            tr(
                "Ripley's correction, as in R's spatstat. Points outside are not tested. It is "
                "for straight lines."
            ),
            optional=True,
        ),
        declare.flag(
            "INHOMOGENEOUS",
            tr("Allow for uneven density"),
            False,
            tr(
                "Pairs count for less where points are dense, so that clumps do not rule the "
                "curves."
            ),
        ),
        declare.flag(
            "NORMALISE",
            tr("Normalise"),
            True,
            tr("Scale the function so that chance gives 1 (or 0 for the last three questions)."),
        ),
        declare.explained(
            times,
            tr(
                "One increasing number for each field, such as 0, 1, 2.5, 7. Empty means equal "
                "steps."
            ),
        ),
        declare.choice(
            "GAPS",
            tr("Missing rows and empty values"),
            [tr("Leave the point out"), tr("Interpolate"), tr("Take them as 0")],
            tr(
                "Choose 0 for a table that lists only what happened. Interpolation needs two "
                "values; for change, it fills in what is expected."
            ),
        ),
    ]


def _tables() -> list[Definition]:
    key = QgsProcessingParameterField(
        "TABLE_ID_FIELD",
        tr("Id field of the joined layer"),
        parentLayerParameterName="TABLE",
        optional=True,
    )
    return [
        declare.other_field(
            "STRATA",
            tr("Rows split by (such as age and sex)"),
            tr(
                "For a table with several rows of counts for each place. Expected counts allow "
                "for these fields, and are then summed by place."
            ),
        ),
        declare.source(
            "TABLE",
            tr("Join this layer by id (a table, or its shapes)"),
            declare.TABLE,
            tr(
                "For a table beside its areas: choose the table above and the areas here, or in a "
                "script either way round. The other fields are the table's. Unlike a join in "
                "QGIS, every row is kept."
            ),
            optional=True,
        ),
        declare.other_field(
            "ID_FIELD",
            tr("Id of a place"),
            tr("Rows with one id are one place, even if their coordinates differ."),
            several=False,
        ),
        declare.explained(key, tr("Only if it has another name there.")),
    ]


def _known_causes() -> list[Definition]:
    return [
        declare.other_field(
            "GROUP",
            tr("Compare within groups (such as species or plot)"),
            tr("A field such as species or plot. Values are shuffled only within each group."),
            several=False,
        ),
        declare.other_field(
            "COVARIATES",
            tr("Allow for other fields"),
            tr(
                "Known causes, such as age or size. What is flagged is what they leave unexplained."
            ),
        ),
        declare.flag(
            "TREND",
            tr("Allow for a smooth trend"),
            False,
            tr(
                "Looks beneath a broad slope or hill in the values. Try it when most points are "
                "flagged."
            ),
        ),
        declare.distance(
            "TREND_SCALE",
            tr("Scale of the trend (metres)"),
            None,
            tr(
                "What is wider than this counts as trend. If not set, 1.5 times the largest "
                "distance."
            ),
        ),
    ]


def _kinds_of_value() -> list[Definition]:
    period = QgsProcessingParameterNumber(
        "PERIOD", tr("Length of the cycle"), QgsProcessingParameterNumber.Type.Double, 24, False, 0
    )
    category = QgsProcessingParameterString(
        "CATEGORY", tr("One category against the rest (type its name)"), optional=True
    )
    return [
        declare.choice(
            "TRANSFORM",
            tr("Transform the values"),
            [tr("No"), tr("Ranks"), tr("Logarithms")],
            tr("With ranks, no single far value can hide a patch."),
        ),
        declare.choice(
            "SAME_PLACE",
            tr("Rows at one place"),
            [
                tr("Keep each"),
                tr("Merge by their mean"),
                tr("Merge by their sum"),
                tr("Merge by their mean, across groups"),
            ],
            tr("Merge rows that record one event or site. Each row gets the result of its place."),
        ),
        declare.choice(
            "KIND",
            tr("Kind of value"),
            kind_labels(),
            tr("Choose Categories for codes. Shares and measures take several fields."),
        ),
        declare.explained(
            period, tr("For cyclic values: 24 for hours, 360 for degrees, 12 for months.")
        ),
        declare.explained(
            category, tr("Type one value of the field, to see where it is common or rare.")
        ),
        declare.explained(
            QgsProcessingParameterString(
                "OTHER_CATEGORY", tr("Neighbours' category (type its name)"), optional=True
            ),
            tr("With one category: where is it beside this other one?"),
        ),
        declare.other_field(
            "OTHER_MARKS",
            tr("Neighbours' field"),
            tr("Sets each point's own value against this other field of its neighbours."),
        ),
    ]


def junction_parameters() -> list[Definition]:
    return [
        declare.choice(
            "JUNCTIONS",
            tr("Lines join"),
            [
                tr("At any shared vertex"),
                tr("Wherever they cross or touch"),
                tr("At their ends only"),
            ],
            tr(
                "The first suits OpenStreetMap, and keeps bridges apart. The second suits "
                "hand-drawn lines."
            ),
        ),
        declare.distance(
            "TOLERANCE",
            tr("Close gaps up to (metres)"),
            0.01,
            tr(
                "Places that may join are linked if they are this close. To link a line's end to "
                "the middle of another line, let lines join wherever they cross or touch."
            ),
        ),
    ]


def event_parameters() -> list[Definition]:
    return [
        declare.other_field(
            "COUNT_FIELD",
            tr("Events in each row (a field of counts)"),
            tr("For a row that stands for several events. If not set, each row is one."),
            several=False,
        ),
        declare.integer(
            "MAX_AT_POINT",
            tr("Most events at one point"),
            None,
            1,
            tr(
                "A point with more, such as a geocoder's default, is left out with all its events. "
                "If not set, none is."
            ),
        ),
    ]


def name_parameters() -> list[Definition]:
    """The field is typed, because it may belong to any of several layers."""
    return [
        declare.source(
            "NAMES",
            tr("Layer that lends names (districts or streets)"),
            declare.PLACES,
            tr("Patches are named after the districts that they lie in, or the nearest streets."),
            optional=True,
        ),
        declare.explained(
            QgsProcessingParameterString("NAME_FIELD", tr("Field of names"), optional=True),
            tr(
                "A field of that layer, else of the streets, the areas or the input. If not set, "
                "one such as “name” or “county” is used, or else the layer's display name."
            ),
        ),
    ]


def max_snap_parameter() -> Definition:
    return declare.distance(
        "MAX_SNAP",
        tr("Furthest from a line (metres)"),
        None,
        tr("Points further from the network are left out. If not set, none are."),
    )


def report_parameter() -> Definition:
    report = QgsProcessingParameterFileDestination(
        "REPORT", tr("Report"), tr("HTML files (*.html)"), optional=True, createByDefault=False
    )
    return declare.explained(report, tr("The finding, plots and a methods paragraph in one file."))


def page_parameter() -> Definition:
    page = QgsProcessingParameterFileDestination(
        "PDF", tr("Page (PDF)"), tr("PDF files (*.pdf)"), optional=True, createByDefault=False
    )
    return declare.explained(page, tr("The map and the list to hand on, then the details."))
