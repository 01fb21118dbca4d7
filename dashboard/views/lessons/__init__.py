"""The drawer Lessons."""
