"""The public widgets."""

from fragui.studies.catalogue.page import ModelImport as ModelImport
from fragui.studies.fit.page import FitExplorer as FitExplorer
from fragui.studies.hazard.page import HazardImport as HazardImport
from fragui.studies.learn.page import Lessons as Lessons
from fragui.studies.risk.page import RiskExplorer as RiskExplorer
from fragui.studies.rotate.page import RotationExplorer as RotationExplorer
from fragui.studies.survey.page import SurveyExplorer as SurveyExplorer
