"""The whole workspace as one versioned JSON file."""

import json
from typing import Any

from fragui._version import __version__
from fragui.formats.documents import load_json
from fragui.formats.source import Source
from fragui.formats.values import decode, encode
from fragui.models.workspace import Workspace
from fragui.studies.migration import from_version_1
from fragui.studies.registry import STUDIES

FORMAT = "fragui-workspace"
VERSION = 8


def workspace_bytes(workspace: Workspace) -> bytes:
    return content_bytes(workspace_content(workspace))


def workspace_content(workspace: Workspace) -> dict[str, Any]:
    """Return all that the file holds. This is quick, and later changes leave it as it is."""
    keys = {listed.folder: listed.saved_as for listed in STUDIES.values()}
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"fragui {__version__}",
        "page": workspace.page,
        "fragility": workspace.fragility.save(),
        "hazard": workspace.hazard.save(),
        "rotation": workspace.settings.save(),
        "consequences": workspace.consequences.save(),
        "kept": workspace.kept.save(),
        "studies": {
            keys[kind.__module__.split(".")[2]]: study.save()
            for kind, study in workspace.studies.items()
        },
    }


def content_bytes(content: dict[str, Any]) -> bytes:
    return json.dumps(encode(content), allow_nan=False).encode()


def read_workspace(source: Source) -> Workspace:
    """Return a new workspace, so that a file that fails halfway changes nothing."""
    document = load_json(source) if source.kind == "json" else None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise source.error("this is not a fragui workspace. Open a file made with Save.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise source.error(
            f"it was saved by a newer fragui, in format {version}, and this one reads up to "
            f"format {VERSION}. Upgrade fragui to open it."
        )
    if version in (1, 2, 3):
        document["kept"] = []
    workspace = Workspace()
    if version in (1, 2, 3, 4, 5):
        document["consequences"] = workspace.consequences.save()
    for part, restore in _parts(workspace).items():
        try:
            saved = document[part]
            restore(decode(from_version_1(part, saved) if version == 1 else saved))
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
            raise source.error(
                f"it is damaged ({str(cause).rstrip('.')}). Open an earlier copy.", f'part "{part}"'
            ) from None
    return workspace


def _parts(workspace: Workspace) -> dict[str, Any]:
    def version(number: Any) -> None:
        if number not in range(1, VERSION + 1):
            raise ValueError(f"{number!r} is no format version")

    def studies(saved: dict[str, Any]) -> None:
        by_key = {listed.saved_as: listed for listed in STUDIES.values()}
        for key, content in saved.items():
            by_key[key].study_in(workspace).restore(content)

    def page(title: Any) -> None:
        workspace.page = STUDIES[title].title

    return {
        "version": version,
        "fragility": workspace.fragility.restore,
        "hazard": workspace.hazard.restore,
        "rotation": workspace.settings.restore,
        "consequences": workspace.consequences.restore,
        "kept": workspace.kept.restore,
        "studies": studies,
        "page": page,
    }
