"""What the workers do for the optimiser's routes, apart from evaluating its trial points."""

from ductwise.base.json_input import read_json
from ductwise.base.validation import parse
from ductwise.pictures.figures import PictureFormat
from ductwise.service.work import Reply, picture_reply
from ductwise.studies.optimizing.problem import OptimizationProblem, build_problem
from ductwise.studies.optimizing.request import OptimizeRequest
from ductwise.studies.optimizing.results import OptimizeResult


def read_problem(body: bytes) -> OptimizationProblem:
    """Return the optimisation problem that a JSON request states."""
    return build_problem(parse(OptimizeRequest, read_json(body)))


def plot_optimization(result: OptimizeResult, picture_format: PictureFormat) -> Reply:
    """Reply with the picture of a finished optimisation."""
    return picture_reply(result.plot(), picture_format)
