"""Several files of one hazard, such as OpenQuake's realizations, quantiles and weights."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fragui.core.checks import InputError
from fragui.formats.choices import Choices
from fragui.formats.hazard.file import HazardFile
from fragui.formats.hazard.statistics import not_the_mean
from fragui.formats.hazard.weights import read_weights, with_weights
from fragui.formats.source import Source


def bundled(sources: Sequence[Source]) -> Source:
    """Return the first file of curves, with the other files of its hazard. Each counts once."""
    if len(sources) == 1:
        return sources[0]
    by_content: dict[tuple[str, bytes], Source] = {}
    for source in sources:
        by_content.setdefault((source.name, source.data), source)
    distinct = list(by_content.values())
    first = next((source for source in distinct if not read_weights(source)), None)
    if first is None:
        raise InputError("Give one or more files of hazard curves.")
    others = tuple(source for source in distinct if source is not first)
    return first.choosing(Choices(hazard_files=others or None))


def read_bundle(source: Source, read: Callable[[Source], HazardFile]) -> HazardFile:
    """Read every file as the first is read, and tell their curves apart by what each file is."""
    files, weights = [], dict[str, float]()
    for each in (source, *(source.choices.hazard_files or ())):
        if listed := read_weights(each):
            weights |= listed
        else:
            files.append(read(each if each is source else each.choosing(source.choices)))
    statistics = [part.statistic for file in files for part in file.parts if part.statistic]
    parts = [replace(part, ranks=None) for file in files for part in file.parts]
    if len(set(statistics)) > 1 or (statistics and weights):
        parts = [
            replace(part, names=[f"{name}, {part.statistic or 'mean'}" for name in part.names])
            for part in parts
        ]
    told = [n for f in files for n in f.notices if n.code != "not-mean-hazard" or not statistics]
    return replace(
        files[0],
        parts=tuple(with_weights(part, weights) if weights else part for part in parts),
        notices=(*told, *not_the_mean(statistics)),
    )
