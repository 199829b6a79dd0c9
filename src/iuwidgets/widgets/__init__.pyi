from .app import App as App
from .explorers.bias import BiasExplorer as BiasExplorer
from .explorers.budget import BudgetExplorer as BudgetExplorer
from .explorers.fit import FitExplorer as FitExplorer
from .explorers.poisson import PoissonExplorer as PoissonExplorer
from .explorers.thinning import ThinningExplorer as ThinningExplorer
from .explorers.uncertainty import UncertaintyExplorer as UncertaintyExplorer
from .your_data.steps import DataExplorer as DataExplorer
