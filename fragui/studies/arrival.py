"""A file that arrives goes to the study that takes it, or to the import step."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from fragui.core.checks import InputError, attempt
from fragui.formats.choices import Choices
from fragui.formats.source import Source
from fragui.models.workspace import Workspace
from fragui.studies.registry import STUDIES, taker

if TYPE_CHECKING:
    from fragui.formats.recognition import Understood

#: The quick part of receiving a file, which must run on the page's own thread.
Finish = Callable[[], None]


def receive(workspace: Workspace, *sources: Source, expected: str | None = None) -> Finish:
    """Read files, on any thread. The step that is returned also raises any refusals."""
    steps, unsettled, refusals = [], [], []
    given = _shaken(sources) if expected == "observations" else sources
    for source in _paired(_bundled(given, expected == "hazard")):
        found = _understood(workspace, source, expected)
        try:
            steps.append(handover(workspace, found))
        except InputError as problem:
            if found.is_table:
                unsettled.append(replace(found, problem=problem))
            else:
                refusals.append(str(problem))

    def finish() -> None:
        pages = []
        for step in steps:
            step()
            pages.append(workspace.page)
        # A hazard is in use at once, and the header says so. Other files have work left to do.
        workspace.page = next((page for page in pages[::-1] if page != "Hazard"), workspace.page)
        if unsettled:
            _to_import(workspace, unsettled)
        if refusals:
            raise InputError(" ".join(refusals))

    return finish


def handover(workspace: Workspace, found: "Understood") -> Finish:
    """Prepare a file for its study, or raise what stands in the way."""
    if found.problem or not found.content:
        raise found.problem or InputError("Say what the file holds first.")
    listed = taker(found.content.name)
    prepared = listed.load("state", "Study").prepare(found)

    def finish() -> None:
        listed.study_in(workspace).take(prepared)
        workspace.page = listed.title

    return finish


def review(workspace: Workspace, source: Source, content: str) -> None:
    """Open a file that is in use in the import step."""
    from fragui.formats.recognition import understand

    _to_import(workspace, [understand(source, content)])


def _understood(workspace: Workspace, source: Source, expected: str | None) -> "Understood":
    from fragui.formats.recognition import understand  # pandas is slow to load.

    found = understand(source, expected)
    if found.problem and expected:
        other = understand(source)
        if other.content and taker(other.content.name) is taker(expected):
            return other
        if not workspace.in_app:
            return found
        # Bare numbers would pass for hazard curves, whatever they were meant to be.
        is_guess = getattr(other.value, "question", None) == "quantity"
        return found if other.problem or is_guess else other
    return found


def _to_import(workspace: Workspace, files: list["Understood"]) -> None:
    STUDIES["Import"].study_in(workspace).take(files)
    workspace.page = "Import"


def _bundled(sources: Sequence[Source], are_hazard: bool) -> Sequence[Source]:
    """Make one of the files of a hazard, such as OpenQuake's realizations and their weights."""
    if len(sources) < 2:
        return sources
    from fragui.formats.hazard.bundle import bundled
    from fragui.formats.hazard.weights import is_engine_export

    own = [source for source in sources if are_hazard or is_engine_export(source)]
    if len(own) < 2:
        return sources
    return [bundled(own), *(source for source in sources if all(source is not s for s in own))]


def _paired(sources: Sequence[Source]) -> Sequence[Source]:
    """Make one of a file of responses and a file of their intensities, if both are among them."""
    if len(sources) < 2:
        return sources
    from fragui.formats.observations.analyses.recognition import half_held

    halves = [attempt(partial(half_held, source)) for source in sources]
    if halves.count("intensities") != 1 or halves.count("responses") != 1:
        return sources
    second = sources[halves.index("intensities")]
    return [
        source.choosing(Choices(intensities=second)) if half == "responses" else source
        for source, half in zip(sources, halves, strict=True)
        if half != "intensities"
    ]


def _shaken(sources: Sequence[Source]) -> Sequence[Source]:
    """Let a ShakeMap give the intensities of the tables that came with it."""
    from fragui.formats.shakemap import is_shakemap, open_grid

    grids = [source for source in sources if attempt(partial(is_shakemap, source))]
    tables = [source for source in sources if all(source is not grid for grid in grids)]
    medians = [grid for grid in grids if tables and open_grid(grid).measures()]
    if len(medians) != 1:
        return sources
    return [table.choosing(Choices(shakemap=medians[0])) for table in tables]
