"""The points (x, t) that the contour runs through, in Play and in an exported film."""

import numpy as np

from dashboard.store import Store, rounded

EARLIEST, LATEST = 1e-2, 1e6  # on a ray
FASTEST = 20.0


def speed(store: Store) -> float:
    """x/t. No ray passes through t = 0, so there it is x, as far as the slider reaches."""
    return float(f"{store.x / store.t:.6g}") if store.t else min(store.x, FASTEST)


def on_ray(store: Store, speed: float, t: float) -> dict[str, float]:
    t = min(t or EARLIEST, store.t_limit)
    return {"x": float(f"{speed * t:.12g}"), "t": t}


def course(store: Store, count: int) -> list[dict[str, float]]:
    """Through the decades along the chosen ray, or else through the window at the chosen x."""
    if store.on_ray:
        times = np.geomspace(EARLIEST, min(LATEST, store.t_limit), count)
        return [on_ray(store, speed(store), float(f"{t:.3g}")) for t in times]
    start, end = store.times()
    times = np.linspace(start, end, count + 1)[1:]
    return [{"x": store.x, "t": min(rounded(float(t), end - start), end)} for t in times]
