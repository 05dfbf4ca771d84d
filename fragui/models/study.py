"""What the state of every page is built from."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

import param

from fragui.core.damage_states import DamageStates
from fragui.core.memo import Memo
from fragui.models.origin import InputFile
from fragui.models.parameters import Inputs
from fragui.models.workspace import Workspace

Result = TypeVar("Result")
#: A larger file is not kept once it has been read, nor saved with the workspace.
MOST_KEPT_BYTES = 20_000_000


def derived(compute: Callable[[Any], Result]) -> Result:
    """Make a study's property that is computed when first asked for after each change."""

    def at(study: "Study", revision: int) -> Result:
        return compute(study)

    return property(lambda study: study.memo(at, study, study.revision))  # type: ignore[return-value]


class Study(Inputs):
    """One page's own inputs, and what follows from them and from the workspace.

    State flows one way: an input changes, `revision` goes up, and the views ask again.
    """

    revision = param.Integer(0)
    shown_tab = param.String("", doc="The open tab's title, where no result depends on it")

    saved: ClassVar[tuple[str, ...]] = ()
    #: The inputs that only choose what to look at, and so are no step of Undo.
    viewing: ClassVar[tuple[str, ...]] = ()
    #: The results that Undo leaves as they are.
    unrecorded: ClassVar[tuple[str, ...]] = ()

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        self.memo = Memo()
        super().__init__(**params)
        self.workspace = workspace
        self.follow(self)

    def follow(self, *models: param.Parameterized) -> None:
        """Count every parameter of `models` as an input."""
        for model in models:
            if names := [
                name for name in model.param if name not in ("name", "revision", "shown_tab")
            ]:
                # After the model's own watchers, which keep its parameters consistent.
                model.param.watch(self._revise, names, precedence=1)

    @property
    def own_files(self) -> list[InputFile]:
        """The user's files that its results rest on."""
        return []

    def choices_giving(self, model: DamageStates) -> dict[str, Any] | None:
        """Return the inputs under which it shows the model that it sent on, if it still can."""
        return None

    @staticmethod
    def prepare(found: Any) -> Any:
        """Do the slow part of taking a file that was `Understood`, on any thread."""
        return found

    def take(self, prepared: Any) -> None:
        """Use a file of one of the contents that the registry lists for this study."""
        raise NotImplementedError

    def catch_up(self) -> None:
        """Follow models that Undo or Open has put in place without a word."""
        self._revise()

    def _revise(self, *_: Any) -> None:
        self.revision += 1

    def restore(self, saved: Mapping[str, Any]) -> None:
        # An earlier release may not have had each input.
        super().restore({**Inputs.save(self), **saved})
