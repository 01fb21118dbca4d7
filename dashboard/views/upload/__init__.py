"""Samples from a file: the upload, the choice of columns, and a plot of the fit."""
