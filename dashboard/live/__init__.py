"""The plots that follow a drag or Play. For speed, they write straight to Bokeh.

They draw the results of `nutm_core.plot.compute` in its theme, and know nothing of the store.
"""
