"""The linearizable conditions: Dirichlet, Neumann and Robin."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.boundaries.base import Boundary, boundary_from_dict
from nutm_core.problem.boundaries.fields import Field, NumberField
from nutm_core.problem.checking import number, rounded_text
from nutm_core.problem.formula import latex
from nutm_core.problem.initial import InitialProfile
from nutm_core.problem.samples import Samples

VISIBLE_MISMATCH = 1e-8  # a smaller one at the corner is below the accuracy that users ask for


class Wall(Boundary):
    """q_x = ρq at x = 0, where ρ = ∞ means q = 0.

    With a `drive`, the methods speak of the same condition with that in place of its zero:
    q = drive, or q_x − ρq = drive.
    """

    linearizable = True
    rho: float

    @property
    def wall(self) -> "Wall":  # type: ignore[override]
        """A wall that is not driven is its own."""
        return self

    def with_wall(self, wall: "Wall") -> "Wall":
        return wall

    @property
    def key(self) -> Hashable:
        return type(self).__name__, self.rho

    def uv(self, k: ArrayLike) -> tuple[Array, Array]:
        """The factors u and v of Δ = u a(k) a*(−k) + λ v b(k) b*(−k)."""
        k = np.asarray(k, dtype=complex)
        if self.rho in (0, np.inf):
            return np.ones_like(k), np.full_like(k, 1 if self.rho else -1)
        return 2 * k + 1j * self.rho, 1j * self.rho - 2 * k

    @property
    def latex(self) -> str:
        if self.rho in (0, np.inf):
            return "q(0,t) = 0" if self.rho else "q_x(0,t) = 0"
        factor = {1.0: "", -1.0: "-"}.get(self.rho, latex.number(self.rho) + r"\,")
        return f"q_x(0,t) = {factor}q(0,t)"

    def residuals(
        self, t: Array, q: Array, qx: Array, drive: Array | None = None
    ) -> dict[str, Array]:
        less, asked = ("", 0) if drive is None else (" − f", drive)
        if np.isinf(self.rho):
            return {f"|q{less}|": np.abs(q - asked)}
        name = f"|qₓ − ρq{less}| / √(1 + ρ²)" if self.rho else f"|qₓ{less}|"
        return {name: np.abs(qx - self.rho * q - asked) / np.hypot(1, self.rho)}

    def corner_clash(self, initial: InitialProfile | Samples, drive: complex = 0) -> str | None:
        value, scale = complex(initial(0.0)), initial.scale
        height = 1 if scale == 1 else initial.peak
        noise = VISIBLE_MISMATCH * height + 10 * initial.uncertainty
        if np.isinf(self.rho):
            if abs(value - drive) <= noise:
                return None
            found, asked = (rounded_text(z, noise / 2) for z in (value, drive))
            return f"q₀(0) = {found}, but the Dirichlet condition asks for {asked}"
        span = [0, min(0.05 / scale, initial.length / 50, *initial.breaks / 2)]
        slope = complex(Chebyshev.interpolate(initial, 14, span).deriv()(0))
        if abs(slope - self.rho * value - drive) <= noise * (10 * scale + abs(self.rho)):
            return None
        found, asked = (rounded_text(z, noise) for z in (slope, self.rho * value + drive))
        if not self.rho:
            return f"q₀′(0) = {found}, but the Neumann condition asks for {asked}"
        side = "ρ q₀(0) + f(0)" if drive else "ρ q₀(0)"
        return f"q₀′(0) = {found}, but the Robin condition asks for {side} = {asked}"


@dataclass(frozen=True)
class Dirichlet(Wall):
    """The wall q(0, t) = 0.

    Examples
    --------
    >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1, nutm.Dirichlet()), tol=1e-6)
    >>> print(abs(solution(0, 1)) < 1e-6)
    True
    """

    kind, title, summary = "dirichlet", "Dirichlet", "q = 0 at the wall"
    rho = np.inf


@dataclass(frozen=True)
class Neumann(Wall):
    """The wall q_x(0, t) = 0.

    Examples
    --------
    >>> solution = nutm.solve(nutm.Problem("sech(x)", 1, nutm.Neumann()), tol=1e-6)
    >>> print(f"{abs(solution(0, 5)):.4f}")
    1.0000
    """

    kind, title, summary = "neumann", "Neumann", "qₓ = 0"
    rho = 0.0


RHO = NumberField(
    "rho",
    "ρ",
    "In qₓ(0, t) = ρ q(0, t). Zero is Neumann, large ρ tends to Dirichlet, and ρ < 0 attracts and "
    "binds a state to the wall. Type any value.",
    "for robin: q_x = rho q",
    start=1.0,
    span=(-5, 5),
    step=0.05,
)


@dataclass(frozen=True)
class Robin(Wall):
    """The wall q_x(0, t) = ρ q(0, t).

    Parameters
    ----------
    rho : float
        Zero is Neumann's wall, a large ρ tends to Dirichlet's, and ρ < 0 binds a state to the wall.

    Raises
    ------
    InputError
        If `rho` is not a finite real number.

    Examples
    --------
    >>> print(nutm.Robin(-1).latex)
    q_x(0,t) = -q(0,t)
    """

    kind, title, summary = "robin", "Robin", "qₓ = ρq"
    fields = (RHO,)
    rho: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "rho", number(self.rho, "rho", real=True))


class WallField(Field):
    """The wall that a boundary is built on."""

    def encode(self, value: Wall) -> dict[str, Any]:
        return value.to_dict()

    def decode(self, data: Any) -> Boundary:
        if isinstance(data, dict) and self.name in data:
            raise InputError("a wall cannot be built on another wall", "boundary")
        return boundary_from_dict(data)


WALL = WallField("wall")
