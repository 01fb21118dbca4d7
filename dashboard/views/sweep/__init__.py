"""The tab Sweep."""
