"""Text in plots: the user's own script, plain numbers and clock times."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from ..support import require, tr

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axis import Axis

# Tried first, because they suit the plots' own font. Any other that has the letters will do.
_SANS = re.compile("YaHei|Nirmala|Malgun|Yu Gothic|PingFang|Hiragino|Kohinoor|Noto Sans|Unicode")
# Devanagari's short i is stored after its consonants and written before them.
_SHORT_I = re.compile("((?:[\u0915-\u0939]\u093c?\u094d)*[\u0915-\u0939]\u093c?)\u093f")
_BEYOND_LATIN = 0x250
_HOURS: dict[float, int] = {24: 1, 1_440: 60, 86_400: 3_600}  # an hour, where the period is a day


def drawing(part: str) -> ModuleType:
    """A module of Matplotlib, which not every installation has."""
    return require(f"matplotlib.{part}", tr("Drawing plots"))


def literal(text: str) -> str:
    """The user's text as Matplotlib must be given it: it takes dollar signs for a formula."""
    if _SHORT_I.search(text) and not hasattr(drawing("ft2font"), "__libraqm_version__"):
        text = _SHORT_I.sub("\u093f\\1", text)
    return text.replace("$", r"\$")


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def fit_fonts(artist: Artist) -> None:
    """Give each text the fonts that its letters need. Matplotlib's settings are left alone."""
    for text in artist.findobj(drawing("text").Text):
        rare = (letter for letter in text.get_text() if ord(letter) >= _BEYOND_LATIN)
        if needed := [name for name in dict.fromkeys(map(_font_with, rare)) if name]:
            # Before 3.6 only the first is used, and most of these have Latin letters too.
            text.set_fontfamily([*needed, "DejaVu Sans"])


def plain_number(value: float, separated: bool = True) -> str:
    """The number, written with no exponent."""
    whole, point, rest = np.format_float_positional(
        abs(value), precision=10, fractional=False, trim="-"
    ).partition(".")
    return "−" * int(value < 0) + (f"{int(whole):,}" if separated else whole) + point + rest


def plain_ticks(axis: Axis, per: float = 1) -> None:
    """No exponent or offset. Thousands are set apart only where they cannot be years."""

    def written(value: float, _: int) -> str:
        largest = np.abs(axis.get_view_interval()).max()
        return plain_number(value / per * (abs(value) > 1e-12 * largest), largest >= 10_000 * per)

    axis.set_major_formatter(drawing("ticker").FuncFormatter(written))


def cycle_ticks(axis: Axis, period: float) -> None:
    """Quarters of a cycle, as clock times if it is a day."""
    places = np.linspace(0, period, 5)
    hour = _HOURS.get(period)
    axis.set_ticks(places)
    axis.set_ticklabels(
        [f"{place / hour:02.0f}:00" if hour else plain_number(place) for place in places]
    )


_found: dict[str, str] = {}  # the files and names of the fonts that have served


@functools.cache
def _font_with(letter: str) -> str:
    """The name of a font that has it; "" if the usual one does, or none."""
    fonts = drawing("font_manager")
    if _has(fonts.findfont("DejaVu Sans"), letter):
        return ""
    for path, name in _installed():
        if "Last" not in name and _has(path, letter):  # Last Resort has a box for everything
            _found[path] = name
            return name
    return ""


def _installed() -> Iterator[tuple[str, str]]:
    yield from list(_found.items())
    manager = drawing("font_manager").fontManager
    _add_new_fonts()
    for font in sorted(
        manager.ttflist, key=lambda entry: (not _SANS.search(entry.name), entry.name)
    ):
        yield font.fname, font.name


@functools.cache
def _add_new_fonts() -> None:
    """Matplotlib lists the fonts once, and so misses those installed since."""
    fonts = drawing("font_manager")
    for path in set(fonts.findSystemFonts()) - {entry.fname for entry in fonts.fontManager.ttflist}:
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # bitmaps, or damaged
            fonts.fontManager.addfont(path)


def _has(path: str, letter: str) -> bool:
    try:
        return bool(drawing("ft2font").FT2Font(path).get_char_index(ord(letter)))
    except (OSError, RuntimeError):
        return False
