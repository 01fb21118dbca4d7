"""The drawer Export."""
