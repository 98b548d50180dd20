"""Pictures. matplotlib is imported only when one is drawn."""

from cysimplex.analysis.plots.curve import plot_curve
from cysimplex.analysis.plots.region import plot_region
from cysimplex.analysis.plots.search import plot_search

__all__ = ["plot_curve", "plot_region", "plot_search"]
