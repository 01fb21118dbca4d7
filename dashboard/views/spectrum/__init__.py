"""The tab Spectrum. Workers import `jobs`, which needs no Panel."""
