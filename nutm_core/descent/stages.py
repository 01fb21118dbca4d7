"""The steps from the cross to the contour that is solved, each as a problem of its own.

Only the last is solved. The solution of an earlier one follows by undoing the steps between.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from nutm_core.arrays import Array, Function
from nutm_core.descent.deformation import Deformation
from nutm_core.descent.solitons import exponent, log_factors
from nutm_core.rhp import Piece, Residue
from nutm_core.rhp.panels import Panels
from nutm_core.scattering.spectrum import Spectrum, star
from nutm_core.scattering.zeros import blaschke

NAMES = ("cross", "folded", "lenses", "delta", "residues", "truncated")
CROSS, FOLDED, LENSES, DELTA, RESIDUES, TRUNCATED = range(6)
REACH = 8.0  # infinite rays are drawn this far past the origin and the saddle
# For each role: a label, and the entry above ℝ and below it.
WORDS = {
    "right": ("right lens", r"\lambda r^*", "r"),
    "gamma": ("right lens", r"\lambda\gamma^*", r"\gamma"),
    "axis": ("Γ lens", r"\Gamma", r"\lambda\Gamma^*"),
    "left": ("left lens", r"\frac{r}{\tau}", r"\frac{\lambda r^*}{\tau}"),
}


@dataclass(frozen=True)
class Stage:
    """A Riemann–Hilbert problem for q(x, t), which `rhp.solve` accepts through `rhp.Problem`.

    `square` is the half side of the square round the saddle `k0`, or 0. `nodes` are the collocation
    nodes of the last stage, and `matrix(k)` is the solution. Infinite rays are cut short.
    """

    name: str
    k0: float
    square: float
    pieces: tuple[Piece, ...]
    residues: tuple[Residue, ...]
    nodes: Array
    matrix: Callable[[ArrayLike], Array]


def _matrices(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Array:
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=-1).reshape(-1, 2, 2) + 0j


def _triangle(entry: Array, side: int) -> Array:
    return _matrices(1, 0, entry, 1) if side > 0 else _matrices(1, entry, 0, 1)


def _latex(a: str, b: str, c: str, d: str) -> str:
    return rf"\begin{{pmatrix}} {a} & {b} \\ {c} & {d} \end{{pmatrix}}"


def _exp(log: Array) -> Array:
    return np.exp(np.minimum(log.real, 600) + 1j * log.imag)


def _distance_along(path: Array, points: Array) -> Array:
    """How far along the polyline `path` each of `points`, which lie on it, is."""
    lengths, gaps = np.abs(np.diff(path)), np.abs(points[:, None] - path)
    edge = (gaps[:, :-1] + gaps[:, 1:] - lengths).argmin(axis=1)
    return (np.cumsum(lengths) - lengths)[edge] + np.abs(points - path[edge])


class _Builder:
    def __init__(self, spectrum: Spectrum, deformation: Deformation) -> None:
        self.spectrum, self.solved, self.lam = spectrum, deformation, spectrum.lam
        self.x, self.t = deformation.tile.corners
        self.flipped = deformation.flipping(self.x, self.t)[0]
        self.reach = REACH + abs(deformation.centre)

    def log_wave(self, k: Array, stage: int = CROSS, inside: bool = False) -> Array:
        """The log of what multiplies a lower-triangular entry: e^(2iθ), then δ⁻², then w²."""
        log = exponent(k, self.x, self.t, self.solved.centre)[0]
        if stage >= DELTA and not inside:
            log -= 2 * self.solved.land.delta.log_delta(k)
        if stage >= RESIDUES:
            log += self.flipped[0] @ log_factors(self.solved.data.poles, k)
        return log

    def on_line(self, r: Function, k: Array) -> Array:
        upper = r(k.real) * np.exp(-self.log_wave(k.real + 0j))
        return _matrices(1 + self.lam * np.abs(upper) ** 2, upper, self.lam * upper.conj(), 1)

    def cross(self) -> list[Piece]:
        spectrum, lam, far = self.spectrum, self.lam, self.reach
        up, down = "e^{2i\\theta}", "e^{-2i\\theta}"

        def upright(k: Array) -> Array:
            return _triangle(-spectrum.Gamma(k) * _exp(self.log_wave(k)), 1)

        def inverse(k: Array) -> Array:
            return np.linalg.inv(self.on_line(spectrum.reflection, k))

        def hanging(k: Array) -> Array:
            return _triangle(-lam * star(spectrum.Gamma, k) * _exp(-self.log_wave(k)), -1)

        right = _latex(r"1+\lambda\gamma\gamma^*", rf"\gamma {down}", rf"\lambda\gamma^* {up}", "1")
        return [
            Piece(1j * far, 0, upright, "J₁", _latex("1", "0", rf"-\Gamma {up}", "1")),
            Piece(
                0, -far, inverse, "J₂", _latex("1", f"-r {down}", rf"-\lambda r^* {up}", r"\tau")
            ),
            Piece(-1j * far, 0, hanging, "J₃", _latex("1", rf"-\lambda\Gamma^* {down}", "0", "1")),
            Piece(0, far, partial(self.on_line, spectrum.gamma), "J₄", right),
        ]

    def folded(self) -> list[Piece]:
        """One jump on ℝ; where Γ is not known to continue, only its half k < 0 is folded."""
        latex = _latex(r"\tau", r"r e^{-2i\theta}", r"\lambda r^* e^{2i\theta}", "1")
        line = partial(
            Piece, jump=partial(self.on_line, self.spectrum.reflection), label="real line"
        )
        if self.folds:
            return [line(-self.reach, self.reach, latex=latex)]
        first, _, third, fourth = self.cross()
        return [line(-self.reach, 0, latex=latex), first, third, fourth]

    @property
    def folds(self) -> bool:
        return all(entry.role != "axis" for entry in self.solved.data.entries)

    def lens_pair(self, owner: int, start: complex, end: complex, stage: int) -> list[Piece]:
        """A piece above ℝ, with its owner as in `Deformation`, and its mirror image."""
        entry, inside = self.solved.lenses[owner // 2].entry, bool(owner % 2)
        side = -entry.power

        def above(k: Array) -> Array:
            return entry(k) * _exp(side * self.log_wave(k, stage, inside))

        label, *symbols = WORDS["gamma" if entry.role == "right" and not self.folds else entry.role]
        pieces = []
        for half, symbol in zip((1, -1), symbols, strict=True):
            lower = half * side > 0
            if stage >= DELTA and not inside:
                symbol += r"\,\delta^{-2}" if lower else r"\,\delta^{2}"
            if stage >= RESIDUES and self.flipped.any():
                symbol += r"\,w^{2}" if lower else r"\,w^{-2}"
            symbol += r"\,e^{2i\theta}" if lower else r"\,e^{-2i\theta}"
            latex = _latex("1", "0", symbol, "1") if lower else _latex("1", symbol, "0", "1")

            def jump(k: Array, half: int = half) -> Array:
                k = np.asarray(k, dtype=complex)
                return _triangle(above(k) if half > 0 else self.lam * star(above, k), half * side)

            a, b = (complex(z.real, half * z.imag) for z in (start, end))
            pieces.append(Piece(a, b, jump, ("upper " if half > 0 else "lower ") + label, latex))
        return pieces

    def diagonal(self, start: complex, end: complex) -> Piece:
        """diag(τ, 1/τ) on ℝ, and diag(δ, 1/δ) on a side of the square."""
        on_line = start.imag == end.imag == 0

        def jump(k: Array) -> Array:
            k = np.asarray(k, dtype=complex)
            if on_line:
                d = np.exp(self.solved.data.log_tau(k.real))
            else:  # where a side touches the cut, δ is its limit along that side
                k = np.where(k.imag == 0, k + 1e-9 * ((start + end) / 2 - k), k)
                d = np.exp(self.solved.land.delta.log_delta(k))
            return _matrices(d, 0, 0, 1 / d)

        label, symbol = ("diagonal", r"\tau") if on_line else ("square", r"\delta")
        return Piece(start, end, jump, label, _latex(symbol, "0", "0", f"1/{symbol}"))

    def square(self, stage: int) -> float:
        """Truncation leaves no square where nothing inside it matters."""
        kept = stage < TRUNCATED or (self.solved.panels.owner % 2).any()
        return self.solved.square if stage >= DELTA and kept else 0.0

    def along_the_arrows(self, panels: Panels) -> Panels:
        """Lens by lens, each in the order in which it is traversed."""
        solved, lens_of = self.solved, panels.owner // 2
        travelled = np.zeros(len(panels))
        for number, lens in enumerate(solved.lenses):
            if (mine := lens_of == number).any():
                path = np.append(solved.centre, lens.path) if solved.square else lens.path
                travelled[mine] = -lens.entry.power * _distance_along(path, panels.middle[mine])
        return panels[np.lexsort((travelled, lens_of))]

    def lenses(self, stage: int) -> list[Piece]:
        solved, pieces = self.solved, []
        whole = [[lens.path] for lens in solved.lenses]
        panels = solved.panels if stage == TRUNCATED else solved.outline(whole)
        panels = self.along_the_arrows(panels)
        for owner, start, end in zip(panels.owner, panels.start, panels.end, strict=True):
            pieces += self.lens_pair(owner, start, end, stage)
        if stage == LENSES and not solved.tile.initial:
            pieces.append(self.diagonal(solved.centre - self.reach, solved.centre))
        if half := self.square(stage):
            top = sorted(
                {
                    1,
                    -1,
                    *(
                        (lens.path[0].real - solved.centre) / half
                        for lens in solved.lenses
                        if lens.entry.role == "axis"
                    ),
                }
            )
            outline = [-1, *(x - 1j for x in top), *(x + 1j for x in top[::-1]), -1, 0]
            corners = solved.centre + half * np.array(outline)
            pieces += [self.diagonal(start, end) for start, end in pairwise(corners)]
        return pieces

    def residues(self, stage: int) -> list[Residue]:
        solved = self.solved
        if stage > FOLDED:
            z, c = solved.data.poles, solved.constants
        elif stage == FOLDED and self.folds:
            z, c = self.spectrum.poles, self.spectrum.constants
        else:
            z, c = self.spectrum._cross_poles()
        flipped = self.flipped[0] if stage >= RESIDUES else np.zeros(len(z), dtype=bool)
        keep = (c != 0) & (solved.active if stage == TRUNCATED else True)
        z, flipped = z[keep], flipped[keep]
        log = np.log(c[keep]) + self.log_wave(z, stage)
        values = np.where(flipped, -((2 * z.imag) ** 2) * _exp(-log), _exp(log))
        labels = ["flipped soliton" if f else "soliton" for f in flipped]
        above = list(zip(z, flipped * 1, values, labels, strict=True))
        if stage > FOLDED:
            points, sides = solved.swept_points, solved.swept_sides
            values = solved.swept_residues * _exp(sides * self.log_wave(points, stage))
            above += zip(points, (sides < 0) * 1, values, ["swept pole"] * len(points), strict=True)
        return [
            residue
            for point, column, value, label in above
            for residue in (
                Residue(complex(point), int(column), complex(value), label),
                Residue(point.conjugate(), 1 - int(column), -self.lam * value.conjugate(), label),
            )
        ]

    def matrix(self, stage: int, k: ArrayLike) -> Array:
        points = np.asarray(k, dtype=complex)
        below = points.imag.ravel() < 0
        z = np.where(below, points.ravel().conj(), points.ravel())
        solved = self.solved
        with np.errstate(all="ignore"):  # a point may lie on the contour or on a pole
            value = solved.family.matrix(solved.probes, z)
            scale = np.ones(len(z), dtype=complex)
            if stage < RESIDUES:
                scale /= blaschke(z, solved.data.poles[self.flipped[0]])
            inside = np.maximum(np.abs(z.real - solved.centre), z.imag) < self.square(stage)
            plain = inside | (stage < DELTA)
            scale[plain] *= np.exp(solved.land.delta.log_delta(z[plain]))
            value *= np.stack([scale, 1 / scale], axis=1)[:, None, :]
            for lens in solved.lenses if stage < LENSES else ():
                side, share = -lens.entry.power, lens.covers(z) * 1
                share -= (lens.entry.role == "axis") & (z.real > 0)
                at = z[share != 0]
                entry = share[share != 0] * lens.entry(at) * _exp(side * self.log_wave(at))
                value[share != 0] @= _triangle(entry, side)
            if stage == CROSS and self.folds:
                at = z[z.real > 0]
                value[z.real > 0] @= _triangle(
                    -self.spectrum.Gamma(at) * _exp(self.log_wave(at)), 1
                )
        value[below] = value[below, ::-1, ::-1].conj() * [[1, -self.lam], [-self.lam, 1]]
        return value.reshape(points.shape + (2, 2))

    def stage(self, number: int) -> Stage:
        solved = self.solved
        pieces = self.lenses(number) if number > FOLDED else (self.cross, self.folded)[number]()
        nodes = solved.panels.nodes.ravel()
        nodes = np.concatenate([nodes, nodes.conj()])
        return Stage(
            NAMES[number],
            -np.inf if solved.tile.initial else solved.tile.saddle + 0.0,
            self.square(number),
            tuple(pieces),
            tuple(self.residues(number)),
            nodes if number == TRUNCATED else nodes[:0],
            partial(self.matrix, number),
        )


def stages(spectrum: Spectrum, deformation: Deformation) -> tuple[Stage, ...]:
    """All six, for the deformation of a single point."""
    builder = _Builder(spectrum, deformation)
    return tuple(builder.stage(number) for number in range(len(NAMES)))
