"""The families of drives f(t), with the ranges of their sliders."""

from dataclasses import replace

from nutm_core.problem.families import Family, Range

_HEIGHT = Range("Height", "The largest size H of |f|.", 0, 2.2, 1.6)
_FREQUENCY = Range(
    "Frequency",
    "ω in exp(iωt). Small waves travel only for ω < 0, at the speed 2√−ω. Solitons have ω > 0.",
    -4,
    4,
    1,
)

DRIVES = {
    # Five durations before its peak it is 1e-11 of it, so that it starts smoothly from rest.
    "pulse": Family(
        "Pulse",
        "H*exp(-(t/d-5)^2)*exp(i*omega*t)",
        {
            "H": _HEIGHT,
            "d": Range("Duration", "The pulse peaks at t = 5d, and lasts about 2d.", 0.25, 1, 0.6),
            "omega": _FREQUENCY,
        },
    ),
    "tone": Family(
        "Tone",
        "H*sin(omega*t)",
        {
            "H": replace(_HEIGHT, high=1, default=0.6),
            "omega": Range("Frequency", "Waves leave the wall at the speed 2√ω.", 0.5, 6, 2),
        },
    ),
    "ramp": Family(
        "Ramp",
        "H*(1-exp(-(t/d)^2))",
        {
            "H": replace(_HEIGHT, high=1, default=0.6),
            "d": Range("Rise", "The time d in which f rises to its height.", 0.25, 3, 1),
        },
    ),
}
WATCHED = 6.0  # a time by which each has shown what it does
# The T at which a drive that does not die out is first cut off.
ENDS = {"tone": WATCHED, "ramp": WATCHED}
