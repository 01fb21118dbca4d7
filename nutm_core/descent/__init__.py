"""Nonlinear steepest descent: from scattering data to a deformed problem, and to q."""
