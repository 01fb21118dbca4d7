"""q over the window, filled in by the workers, for every tab that shows a map of it."""
