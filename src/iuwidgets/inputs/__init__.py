"""Input models: arrival rates, service distributions and checks on them."""

from .accuracy import FitBundle, FitError, fit_bundle, fit_error
from .busyness import Busyness, fit_busyness
from .cumulative import CumulativeRate, fit_cumulative
from .distributions import Distribution, fit_distribution
from .function import FunctionRate
from .held_out import HeldOutScores, score_held_out
from .inputs import Inputs
from .linear import LinearRate, fit_linear
from .patience import fit_patience
from .piecewise import PiecewiseRate, fit_piecewise
from .poisson import PoissonCheck, check_poisson
from .quadratic import QuadraticRate, fit_quadratic
from .ranking import FamilyRanking, rank_families
from .rate import Rate
from .rate_table import read_rates
from .service import ServiceByTime, fit_service
from .spline import SplineRate, fit_spline

__all__ = [
    "Busyness",
    "CumulativeRate",
    "Distribution",
    "FamilyRanking",
    "FitBundle",
    "FitError",
    "FunctionRate",
    "HeldOutScores",
    "Inputs",
    "LinearRate",
    "PiecewiseRate",
    "PoissonCheck",
    "QuadraticRate",
    "Rate",
    "ServiceByTime",
    "SplineRate",
    "check_poisson",
    "fit_bundle",
    "fit_busyness",
    "fit_cumulative",
    "fit_distribution",
    "fit_error",
    "fit_linear",
    "fit_patience",
    "fit_piecewise",
    "fit_quadratic",
    "fit_service",
    "fit_spline",
    "rank_families",
    "read_rates",
    "score_held_out",
]
