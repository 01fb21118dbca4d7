"""The tab Solution. `jobs` runs in the workers, so this file imports nothing."""
