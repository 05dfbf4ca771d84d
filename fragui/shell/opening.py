"""A workspace from the files that a user names, and what it is made of, in words."""

from collections.abc import Sequence

from fragui.core.checks import InputError, listing
from fragui.formats.source import Source, is_workspace
from fragui.models.workspace import Workspace
from fragui.studies.arrival import receive
from fragui.studies.registry import STUDIES


def opened(files: Sequence[Source]) -> Workspace:
    """Return a workspace with these files in it, of which one may be a saved workspace."""
    saved = [source for source in files if is_workspace(source)]
    if len(saved) > 1:
        raise InputError(f"{listing([s.name for s in saved])} are each a workspace. Open one.")
    workspace = Workspace()
    if saved:
        from fragui.studies.workspace_file import read_workspace  # pandas is slow to load.

        workspace = read_workspace(saved[0])
    workspace.in_app = True
    receive(workspace, *(source for source in files if source not in saved))()
    return workspace


def model_in_use(workspace: Workspace) -> dict[str, str]:
    """Return its description, and the page that supplied it or else could."""
    model = workspace.fragility
    page = model.origin.page if model.origin.page in STUDIES else ""
    source = " (example)" if model.is_example else f" (from {page})" if page else ""
    state = f", {model.loaded.names[model.state]}" if len(model.loaded) > 1 else ""
    return {"text": model.title + state + source, "page": page or "Models"}


def hazard_in_use(workspace: Workspace) -> dict[str, str]:
    hazard = workspace.hazard
    source = " (example)" if hazard.is_example else ""
    smooth = " smoothed," * hazard.smooth
    return {"text": f"{hazard.measure},{smooth} {hazard.title}{source}", "page": "Hazard"}


def own_files(workspace: Workspace) -> list[str]:
    """Return the names of the user's files that the workspace holds or rests on."""
    shared = (*workspace.fragility.origin.files, *workspace.hazard.origin.files)
    held = (source for study in workspace.studies.values() for source in study.own_files)
    return list(dict.fromkeys(file.name for file in (*shared, *held)))
