"""The tab Solution."""
