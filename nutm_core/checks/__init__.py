"""Independent checks of a solution: closed forms, time stepping, conserved quantities."""
