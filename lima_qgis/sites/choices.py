"""Choices of fields that cannot go together."""

from __future__ import annotations

from qgis.core import QgsProcessingException

from ...lima_algorithms.support import sentences, tr
from ..common.log import Log
from ..common.settings import Settings
from ..reading.fields import Fields
from ..reading.guesses import holds_times
from ..reading.sources import Source


def check_choice(fields: Fields, settings: Settings) -> None:
    if settings.over_time:
        _check_times(fields, settings, fields.log)
    else:
        _check_values(fields.source, settings, fields.log)


def _check_values(source: Source, settings: Settings, log: Log) -> None:
    if not settings.marks:
        text = tr(
            "Choose at least one field of “{layer}”: this needs a value at each point. For bare "
            "events, use `lima:events`, which tests what a heat map only shows.",
            layer=source.name,
        )
        raise QgsProcessingException(log.reworded(text))
    indices = [source.field_index(name) for name in settings.marks]
    for name, index in zip(settings.marks, indices):
        if indices.count(index) > 1:
            text = tr("Field “{field}” is chosen twice. Choose each field once.", field=name)
            raise QgsProcessingException(text)
    for name in (*settings.group, *settings.covariates, *settings.strata):
        if [source.field_index(name)] == indices:
            text = tr(
                "“{field}” is the mark itself, so allowing for it leaves nothing to test. "
                "Choose another field to allow for.",
                field=name,
            )
            raise QgsProcessingException(text)
    if [source.field_index(name) for name in settings.population] == indices:
        text = tr(
            "“{field}” is both the count and its population. Choose the field that says how "
            "many were at risk, such as people or births.",
            field=settings.population[0],
        )
        raise QgsProcessingException(text)


def _check_times(fields: Fields, settings: Settings, log: Log) -> None:
    source, marks, time = fields.source, settings.marks, settings.time_field
    chosen = [
        source.field_index(name)
        for name in (*marks, *time, *settings.group, *settings.population, *settings.strata)
    ]
    names = source.features.fields().names()
    if twice := [index for index in chosen if chosen.count(index) > 1]:
        text = tr("Field “{field}” is chosen twice. Choose each field once.", field=names[twice[0]])
    elif not time and len(marks) < 2:
        text = tr(
            "Change needs time. If “{layer}” has a row for each event, or for each place and time, "
            "choose `time_field`. If it has a field for each time, choose them all as `marks`.",
            layer=source.name,
        )
        if dated := [name for name in names if holds_times(name, fields.cells(name))]:
            text = sentences(text, tr("“{field}” seems to hold times.", field=dated[0]))
    elif time and len(marks) > 1:
        text = tr(
            "With `time_field`, each row is one time, so choose one field as `marks`. If there is "
            "a field for each time, leave `time_field` empty."
        )
    elif len(marks) == 1 and fields.holds_words(marks[0]):
        text = tr(
            "“{field}” holds words, which cannot rise or fall. To count the rows, leave `marks` "
            "empty; to allow for their kinds, choose it as `group`.",
            field=marks[0],
        )
    elif (settings.table or settings.id_field) and (settings.areas or settings.size is not None):
        text = tr("With `id_field`, the places are given. Leave `areas` and `size` empty.")
    elif not marks and settings.counts in ("measurements", "totals"):
        text = tr("With no `marks`, each row is one event. Set `counts=automatic`.")
    elif marks and (settings.count_field or settings.max_at_point):
        text = tr(
            "`count_field` and `max_at_point` are for rows that are events. Leave them or `marks` "
            "empty."
        )
    elif settings.network and settings.areas:
        text = tr("Rows are counted on streets or in areas. Leave `network` or `areas` empty.")
    elif len(settings.population) > 1 and len(settings.population) != len(marks):
        text = tr("Choose one field as `population`, or one for each field of `marks`.")
    elif not time and (settings.areas or settings.size is not None):
        text = tr(
            "`areas` and `size` are for rows with a date. With a field for each time, each feature "
            "is a place. Leave them empty."
        )
    elif not time and settings.step != "automatic":
        text = tr("With a field for each time, the fields are the periods. Set `step=automatic`.")
    elif not time and settings.as_of:
        text = tr(
            "`as_of` is for rows with a date. Leave it empty, and choose only the fields up to "
            "then."
        )
    elif time and settings.times is not None:
        text = tr("`times` is for a field for each time. With `time_field`, leave it empty.")
    else:
        return
    raise QgsProcessingException(log.reworded(text))
