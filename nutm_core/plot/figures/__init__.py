"""Pure functions from the results of `compute` to HoloViews elements."""
