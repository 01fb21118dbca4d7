"""From a solution to frozen results that are ready to draw. Nothing here imports plotting."""
