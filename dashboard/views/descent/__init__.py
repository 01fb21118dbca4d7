"""The tab Steepest descent."""
