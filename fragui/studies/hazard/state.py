"""The state of the Hazard page: the last file read, and what the user has said about it."""

from dataclasses import replace
from typing import Any

import param

from fragui.core.hazard import HazardCurves
from fragui.models.study import Study
from fragui.models.workspace import Workspace
from fragui.studies.hazard.analysis import HazardAnalysis


class HazardStudy(Study):
    """A complete upload is the workspace's hazard; one that waits for an answer is only shown."""

    upload = param.ClassSelector(class_=HazardAnalysis, default=None, instantiate=False)

    def __init__(self, workspace: Workspace, **params: Any) -> None:
        super().__init__(workspace, **params)
        self.follow(workspace.hazard)

    @property
    def waiting(self) -> bool:
        return self.upload is not None and not self.upload.is_complete

    @property
    def shown(self) -> HazardCurves:
        if self.waiting:
            return next(iter(self.upload.sets.values()))
        return self.workspace.hazard.loaded

    @property
    def site(self) -> int:
        """The position in `shown` of the curve in front."""
        return 0 if self.waiting else self.shown.names.index(self.workspace.hazard.site)

    def use(self, upload: HazardAnalysis) -> None:
        hazard = self.workspace.hazard
        if upload.is_complete:
            hazard.use(upload.sets, upload.file.name)
            hazard.match(self.workspace.fragility.loaded.measure)
            # Where quantile curves come with the mean, the mean is the one to start from.
            means = (name for name in hazard.curves.names if name.endswith(", mean"))
            hazard.site = next(means, hazard.site)
        self.upload = upload

    def answer(self, **answers: Any) -> None:
        """Change an answer. One that gives no valid curves is refused, and nothing changes."""
        self.use(replace(self.upload, **answers))

    def discard(self) -> None:
        self.upload = None

    def use_cities(self) -> None:
        self.discard()
        self.workspace.hazard.use_cities()
        self.workspace.hazard.match(self.workspace.fragility.loaded.measure)
