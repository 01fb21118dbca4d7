"""Tests run side by side, so each process and its children keep to one BLAS thread."""

import os

for name in ("OPENBLAS", "OMP", "MKL"):
    os.environ.setdefault(f"{name}_NUM_THREADS", "1")
