"""Results as xarray Datasets that say where they came from, and their files.

xarray is imported where it is used: it would double the start-up of every worker process.
"""

from nutm_core.results.formats import load_result, save_result
from nutm_core.results.grid import tabulate

__all__ = ["load_result", "save_result", "tabulate"]
