"""The nutm dashboard and command line."""
