"""The tab Spectrum."""
