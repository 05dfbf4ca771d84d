"""The one list of the studies and their commands. Each is imported when it is first needed."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # A command starts without param.
    from fragui.models.study import Study
    from fragui.models.workspace import Workspace


@dataclass(frozen=True)
class Listed:
    """The folder `risk` has `RiskStudy` in its `state`, and `RiskPage` in its `page`."""

    title: str
    folder: str
    #: Its key in a workspace file, which is part of that format.
    saved_as: str
    #: The contents of files that it takes; see `Study.take`.
    takes: tuple[str, ...] = ()
    #: Whether it supplies the model or the hazard, and so stands among the header's inputs.
    supplies: bool = True

    def load(self, module: str, ending: str) -> Any:
        found = import_module(f"fragui.studies.{self.folder}.{module}")
        return getattr(found, self.folder.title() + ending)

    def study_in(self, workspace: "Workspace") -> "Study":
        return workspace.study(self.load("state", "Study"))


#: In the order of the app's menu.
STUDIES = {
    listed.title: listed
    for listed in (
        Listed("Rotate", "rotate", "rotate", supplies=False),
        Listed("Risk", "risk", "risk", ("demand", "vulnerability", "consequences"), supplies=False),
        Listed("Fit", "fit", "fit", ("observations", "grid")),
        Listed("Survey", "survey", "survey", ("survey", "stations", "rupture", "shakemap")),
        Listed("Learn", "learn", "learn", supplies=False),
        Listed("Hazard", "hazard", "hazard_import", ("hazard",)),
        Listed("Models", "catalogue", "model_import", ("fragility",)),
        Listed("Import", "intake", "intake"),
    )
}
#: Each command's module, which has `add_arguments` and `run`, and its line in the help.
COMMANDS = {
    "show": ("cli.show", "print what fragui reads from a file, and how"),
    "rotate": (
        "studies.rotate.command",
        "rotate a fragility function, and see what that does to the failure rate",
    ),
    "rotate-model": (
        "studies.catalogue.command.rotate_model",
        "rotate every function of a model file, and write it in its own format",
    ),
    "convert": (
        "studies.catalogue.command.convert",
        "write a fragility model in another format, or hazard curves as a table",
    ),
    "vulnerability": (
        "studies.catalogue.command.vulnerability",
        "write every model of a file as a vulnerability function",
    ),
    "risk": ("studies.risk.command", "compute the rate of each damage state, and the losses"),
    "fit": ("studies.fit.command", "fit fragility functions to observations or analyses"),
    "htot": ("studies.fit.command.htot", "sum a liquefaction grid to its Htot, and map it"),
    "survey": ("studies.survey.command", "fit a damage survey whose ground motion is uncertain"),
}


def go_to(workspace: "Workspace", title: str, **inputs: Any) -> None:
    """Open another study's page, with some of its inputs set."""
    STUDIES[title].study_in(workspace).param.update(**inputs)
    workspace.page = title


def taker(content: str) -> Listed:
    return next(listed for listed in STUDIES.values() if content in listed.takes)
