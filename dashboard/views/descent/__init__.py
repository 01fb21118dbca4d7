"""The tab Steepest descent. Workers import `jobs` and `geometry`, which need no Panel."""
