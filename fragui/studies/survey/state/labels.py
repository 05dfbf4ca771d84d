"""Merging, ordering and dropping the labels of the user's own buildings."""

from fragui.core.checks import attempt
from fragui.core.memo import Memo
from fragui.formats.source import Source
from fragui.formats.survey.labels import Labels
from fragui.formats.survey.sites import read_sites
from fragui.studies.survey.state.inputs import SurveyFiles

SMALL_CLASS, OTHERS = 20, "Other"


class Relabelling:
    """Each change becomes a choice of the buildings' source, as the command's --label does."""

    def __init__(self, files: SurveyFiles) -> None:
        self._files, self._memo = files, Memo()

    def labels(self, role: str) -> Labels | None:
        if self._files.buildings is None:
            return None
        source = self._memo(_with_columns, self._files, self._files.buildings)
        found: Labels | None = attempt(lambda: self._memo[role](Labels.of, source, role))
        return found

    def states(self) -> dict[str, int | None]:
        return labels.states if (labels := self.labels("state")) else {}

    def classes(self) -> dict[str, str]:
        return labels.now if (labels := self.labels("class")) else {}

    def set_states(self, states: dict[str, int | None]) -> None:
        if labels := self.labels("state"):
            self._use(labels.ordered(states))

    def set_classes(self, names: dict[str, str]) -> None:
        if labels := self.labels("class"):
            self._use(labels.renamed(names))

    def _use(self, source: Source) -> None:
        read_sites(source)  # Leaving out every row is refused.
        self._files.buildings = source

    def without_gaps(self) -> dict[str, int | None]:
        """Return the states numbered anew, so that each from 1 up has a label."""
        used = sorted({0, *filter(None, self.states().values())})
        return {label: state and used.index(state) for label, state in self.states().items()}

    def small_classes(self) -> list[str]:
        """Return the labels of the classes that have few buildings, if there are several."""
        if not (labels := self.labels("class")):
            return []
        sizes = dict.fromkeys(labels.now.values(), 0)
        for label, name in labels.now.items():
            sizes[name] += labels.counts[label]
        small = {name for name, size in sizes.items() if name and size < SMALL_CLASS}
        return [label for label, name in labels.now.items() if name in small and len(small) > 1]

    def in_words(self) -> str:
        by_state: dict[int, list[str]] = {}
        for label, state in self.states().items():
            if state is not None:
                by_state.setdefault(state, []).append(label or "(empty)")
        return "; ".join(f"DS{state}: {', '.join(by_state[state])}" for state in sorted(by_state))


def _with_columns(files: SurveyFiles, buildings: Source) -> Source:
    return files.chosen_source("buildings")
