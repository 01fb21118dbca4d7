"""`python -m dashboard.cli`, the same as `nutm`."""

from dashboard.cli import main

raise SystemExit(main())
