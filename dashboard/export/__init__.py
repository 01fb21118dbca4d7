"""What leaves the dashboard as a file. Workers make it, so nothing here imports Panel or Bokeh."""
