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
from nutm_core.inverse.descent.contour import Section
from nutm_core.inverse.descent.deformation import Deformation
from nutm_core.inverse.flips import exponent, log_factors
from nutm_core.rhp import Piece, Residue
from nutm_core.rhp.panels import Panels
from nutm_core.scattering.jumps import Jumps
from nutm_core.scattering.spectrum import star
from nutm_core.scattering.zeros import blaschke

NAMES = ("cross", "folded", "lenses", "delta", "residues", "truncated")
CROSS, FOLDED, LENSES, DELTA, RESIDUES, TRUNCATED = range(6)
REACH = 8.0  # infinite rays are drawn this far past the origin and the saddle
LARGEST_LOG = 600  # of a jump, which may be drawn where it would overflow
# A point this near what only later stages have, against its distance from its own stage's contour
# and poles, takes the mean over a ring. The ring is turned so that no round point puts it on a ray.
SEAM, RING = 1e-3, 1e-2 * np.exp(2j * np.pi * (np.arange(8) + 0.3719) / 8)
# For each role: a label, and the entry above ℝ and below it.
WORDS = {
    "right": ("right lens", r"\lambda r^*", "r"),
    "gamma": ("right lens", r"\lambda\gamma^*", r"\gamma"),
    "axis": ("Γ lens", r"\Gamma", r"\lambda\Gamma^*"),
    "left": ("left lens", r"\frac{r}{\tau}", r"\frac{\lambda r^*}{\tau}"),
}


@dataclass(frozen=True)
class Stage:
    """One step of the deformation: a Riemann–Hilbert problem for q(x, t).

    `Solution.stages` returns all six, and `Solution.contour` the last, which is the one solved.
    With no wall there is no cross, and they begin with "folded", the problem on ℝ.

    Attributes
    ----------
    name : {"cross", "folded", "lenses", "delta", "residues", "truncated"}
    k0 : float
        The saddle −x/(4t), which at t = 0 is infinite. Here x counts from the problem's `origin`.
    square : float
        The half side of the square round the saddle, or 0 if there is none.
    pieces : tuple of rhp.Piece
        The contour with its jumps. Infinite rays are cut short.
    residues : tuple of rhp.Residue
    nodes : ndarray
        The collocation nodes. Only the last stage has any.
    matrix : callable
        The solution at points k off the contour, with shape k.shape + (2, 2).
    q : complex
        What that solution gives, with no check. It is the same at every stage.

    Examples
    --------
    The general solver finds the same q from the pieces and the residues.

    >>> from nutm_core import rhp
    >>> solution = nutm.solve(nutm.Problem("x exp(-x^2)", -1), tol=1e-6)
    >>> stage = solution.contour(2, 1)
    >>> again = rhp.solve(rhp.Problem(stage.pieces, stage.residues), tol=1e-6)
    >>> print(stage.name, stage.k0, abs(2j * again.moment()[0, 1] - solution(2, 1)) < 1e-5)
    truncated -0.5 True
    """

    name: str
    k0: float
    square: float
    pieces: tuple[Piece, ...]
    residues: tuple[Residue, ...]
    nodes: Array
    matrix: Callable[[ArrayLike], Array]
    q: complex = np.nan


def _matrices(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Array:
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=-1).reshape(-1, 2, 2) + 0j


def _triangle(entry: Array, side: int) -> Array:
    """Lower triangular for side 1, and upper for −1."""
    return _matrices(1, 0, entry, 1) if side > 0 else _matrices(1, entry, 0, 1)


def _latex(a: str, b: str, c: str, d: str) -> str:
    return rf"\begin{{pmatrix}} {a} & {b} \\ {c} & {d} \end{{pmatrix}}"


def _exp(log: Array) -> Array:
    return np.exp(np.minimum(log.real, LARGEST_LOG) + 1j * log.imag)


def _distance_along(path: Array, points: Array) -> Array:
    """How far along the polyline `path` each of `points`, which lie on it, is."""
    lengths, gaps = np.abs(np.diff(path)), np.abs(points[:, None] - path)
    edge = (gaps[:, :-1] + gaps[:, 1:] - lengths).argmin(axis=1)
    return (np.cumsum(lengths) - lengths)[edge] + np.abs(points - path[edge])


def _distance_from(start: complex, end: complex, points: Array) -> Array:
    """From the segment between `start` and `end`, which may be one point."""
    span = end - start
    share = np.clip(((points - start) / span).real, 0, 1) if span else 0
    return np.abs(points - start - share * span)


class _Builder:
    """Makes the stages of a deformation for a single point. A `stage` is one of their numbers."""

    def __init__(self, jumps: Jumps, deformation: Deformation) -> None:
        self.jumps, self.spectrum, self.lam = jumps, jumps.cross, jumps.lam
        self.data, self.tile = deformation.data, deformation.tile
        self.solutions = deformation.at_corners
        self.contour, self.poles = deformation.contour, deformation.poles
        self.operator, self.log_delta = deformation.operator, self.contour.landscape.cut.log_delta
        self.x, self.t = self.tile.corners
        self.q = complex(deformation(self.x, self.t).q[0])
        self.flipped = self.poles.flips(self.x, self.t).flipped[0]
        self.cut_end = self.contour.landscape.cut_end
        self.reach = REACH + abs(self.contour.centre)

    def log_wave(self, k: Array, stage: int = CROSS, inside: bool = False) -> Array:
        """The log of what multiplies a lower-triangular entry: e^(2iθ), then δ⁻², then w²."""
        log = exponent(k, self.x, self.t, self.contour.centre)[0]
        if stage >= DELTA and not inside:
            log -= 2 * self.log_delta(k)
        if stage >= RESIDUES:
            log += self.flipped @ log_factors(self.data.poles, k)
        return log

    def on_line(self, r: Function, k: Array) -> Array:
        """The jump on ℝ, left to right, for the reflection coefficient r."""
        upper = r(k.real) * np.exp(-self.log_wave(k.real + 0j))
        return _matrices(1 + self.lam * np.abs(upper) ** 2, upper, self.lam * upper.conj(), 1)

    def cross(self) -> list[Piece]:
        """The paper's four rays: ℝ leaves 0, and iℝ approaches it."""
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
        """Whether Γ continues into the first quadrant, and so has no lens of its own."""
        return all(entry.role != "axis" for entry in self.data.entries)

    def lens_pair(self, section: Section, start: complex, end: complex, stage: int) -> list[Piece]:
        """A piece of a lens above ℝ, and its mirror image."""
        entry, inside = self.contour.lenses[section.lens].entry, section.inside
        side = entry.side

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
                d = np.exp(self.data.log_tau(k.real))
            else:  # where a side touches the cut, δ is its limit along that side
                k = np.where(k.imag == 0, k + 1e-9 * ((start + end) / 2 - k), k)
                d = np.exp(self.log_delta(k))
            return _matrices(d, 0, 0, 1 / d)

        label, symbol = ("diagonal", r"\tau") if on_line else ("square", r"\delta")
        return Piece(start, end, jump, label, _latex(symbol, "0", "0", f"1/{symbol}"))

    def square(self, stage: int) -> float:
        """The half side. Truncation leaves no square where nothing inside it matters."""
        kept = stage < TRUNCATED or self.contour.inside(self.operator.panels).any()
        return self.contour.square if stage >= DELTA and kept else 0.0

    def square_pieces(self, half: float) -> list[Piece]:
        """Once round the square from its left side, and then in along ℝ to its centre.

        The top and the bottom are split where the lens of Γ crosses them.
        """
        centre, lenses = self.contour.centre, self.contour.lenses
        crossings = [lens.path[0].real for lens in lenses if lens.entry.role == "axis"]
        top = sorted({-1, 1, *((x - centre) / half for x in crossings)})
        outline = [-1, *(x - 1j for x in top), *(x + 1j for x in top[::-1]), -1, 0]
        corners = centre + half * np.array(outline)
        return [self.diagonal(start, end) for start, end in pairwise(corners)]

    def along_the_arrows(self, panels: Panels) -> Panels:
        """Lens by lens, each in the order in which it is traversed."""
        contour, numbers = self.contour, self.contour.lens_numbers(panels)
        travelled = np.zeros(len(panels))
        for number, lens in enumerate(contour.lenses):
            if (mine := numbers == number).any():
                path = np.append(contour.centre, lens.path) if contour.square else lens.path
                travelled[mine] = lens.entry.side * _distance_along(path, panels.middle[mine])
        return panels[np.lexsort((travelled, numbers))]

    def lenses(self, stage: int) -> list[Piece]:
        """The contour of any stage from LENSES on."""
        contour, panels, pieces = self.contour, self.operator.panels, []
        if stage < TRUNCATED:
            panels = contour.outline(panels.order, whole=True)
        panels = self.along_the_arrows(panels)
        for owner, start, end in zip(panels.owner, panels.start, panels.end, strict=True):
            pieces += self.lens_pair(contour.sections[owner], start, end, stage)
        if stage == LENSES and self.cut_end > -np.inf:
            start = min(contour.centre - self.reach, -self.reach)
            pieces.append(self.diagonal(start, min(self.cut_end, self.reach)))
        if half := self.square(stage):
            pieces += self.square_pieces(half)
        return pieces

    def solitons(self, stage: int) -> list[Residue]:
        """The conditions at the poles of the scattering data, above ℝ."""
        if stage > FOLDED:
            z, c = self.data.poles, self.poles.constants
        elif stage == FOLDED and self.folds:
            z, c = self.jumps.poles, self.jumps.constants
        else:
            z, c = self.spectrum.cross_poles()
        flipped = self.flipped if stage >= RESIDUES else np.zeros(len(z), dtype=bool)
        keep = c != 0
        if stage == TRUNCATED:
            keep &= self.poles.active
        z, flipped = z[keep], flipped[keep]
        log = np.log(c[keep]) + self.log_wave(z, stage)
        values = np.where(flipped, -((2 * z.imag) ** 2) * _exp(-log), _exp(log))
        return [
            Residue(complex(k), int(flip), complex(value), "flipped soliton" if flip else "soliton")
            for k, flip, value in zip(z, flipped, values, strict=True)
        ]

    def swept_poles(self, stage: int) -> list[Residue]:
        """The conditions that the lenses have left at the poles of the fits, above ℝ."""
        swept = self.poles.swept
        values = swept.residues * _exp(swept.sides * self.log_wave(swept.points, stage))
        return [
            Residue(complex(k), 0 if side > 0 else 1, complex(value), "swept pole")
            for k, side, value in zip(swept.points, swept.sides, values, strict=True)
        ]

    def residues(self, stage: int) -> list[Residue]:
        """Each condition above ℝ, followed by its mirror image."""
        above = self.solitons(stage)
        if stage > FOLDED:
            above += self.swept_poles(stage)
        both = []
        for one in above:
            constant = -self.lam * one.constant.conjugate()
            both += [one, Residue(one.location.conjugate(), 1 - one.column, constant, one.label)]
        return both

    def undone(self, stage: int, z: Array) -> Array:
        """The solution above ℝ: that of the last stage, with the later steps undone in turn."""
        value = self.operator.problems.matrix(self.solutions, z)

        scale = np.ones(len(z), dtype=complex)
        if stage < RESIDUES:
            scale /= blaschke(z, self.data.poles[self.flipped])
        inside = np.maximum(np.abs(z.real - self.contour.centre), z.imag) < self.square(stage)
        without_delta = inside | (stage < DELTA)
        scale[without_delta] *= np.exp(self.log_delta(z[without_delta]))
        value *= np.stack([scale, 1 / scale], axis=1)[:, None, :]

        if stage < LENSES:
            for lens in self.contour.lenses:
                side, passes = lens.entry.side, lens.covers(z).astype(int)
                if lens.entry.role == "axis":  # it has come from iℝ, not from ℝ
                    passes -= z.real > 0
                passed = passes != 0
                at = z[passed]
                entry = passes[passed] * lens.entry(at) * _exp(side * self.log_wave(at))
                value[passed] @= _triangle(entry, side)

        if stage == CROSS and self.folds:
            at = z[z.real > 0]
            value[z.real > 0] @= _triangle(-self.spectrum.Gamma(at) * _exp(self.log_wave(at)), 1)
        return value

    def clearance(self, stage: int, z: Array) -> Array:
        """The distance from the contour and the poles of a stage that has no lenses yet."""
        distances = [z.imag, *(np.abs(z - pole.location) for pole in self.solitons(stage))]
        if stage == CROSS or not self.folds:
            distances.append(np.abs(z.real))
        return np.min(distances, axis=0)

    def from_seams(self, z: Array) -> Array:
        """The distance from the lenses, and from the poles of their entries."""
        contour, nearest = self.contour, np.full(len(z), np.inf)
        outline = contour.outline(self.operator.panels.order, whole=True)
        poles = [pole for lens in contour.lenses for pole in lens.entry.singularities.points]
        poles += [*self.data.poles]
        for start, end in zip([*outline.start, *poles], [*outline.end, *poles], strict=True):
            np.minimum(nearest, _distance_from(start, end, z), out=nearest)
        return nearest

    def matrix_above(self, stage: int, z: Array) -> Array:
        """Undoing the lenses joins pieces that each jump, or are infinite, along a seam.

        The solution is analytic there, so it is the mean of its values round the point.
        """
        value = self.undone(stage, z)
        if stage < LENSES:
            clearance = self.clearance(stage, z)
            if (on_seam := self.from_seams(z) < SEAM * clearance).any():
                ring = z[on_seam, None] + clearance[on_seam, None] * RING
                values = self.undone(stage, ring.ravel()).reshape(-1, len(RING), 2, 2)
                value[on_seam] = values.mean(axis=1)
        return value

    def matrix(self, stage: int, k: ArrayLike) -> Array:
        """The solution anywhere. Below ℝ it follows by symmetry."""
        points = np.asarray(k, dtype=complex)
        below = points.imag.ravel() < 0
        with np.errstate(all="ignore"):  # a point may lie on the contour or on a pole
            value = self.matrix_above(stage, np.where(below, points.ravel().conj(), points.ravel()))
        value[below] = value[below, ::-1, ::-1].conj() * [[1, -self.lam], [-self.lam, 1]]
        return value.reshape(points.shape + (2, 2))

    def stage(self, stage: int) -> Stage:
        if stage == CROSS:
            pieces = self.cross()
        elif stage == FOLDED:
            pieces = self.folded()
        else:
            pieces = self.lenses(stage)
        nodes = self.operator.panels.nodes.ravel()
        return Stage(
            name=NAMES[stage],
            k0=self.cut_end if self.tile.initial else self.tile.saddle + 0.0,  # never −0
            square=self.square(stage),
            pieces=tuple(pieces),
            residues=tuple(self.residues(stage)),
            nodes=np.concatenate([nodes, nodes.conj()]) if stage == TRUNCATED else nodes[:0],
            matrix=partial(self.matrix, stage),
            q=self.q,
        )


def stages(jumps: Jumps, deformation: Deformation) -> tuple[Stage, ...]:
    """All six, for the deformation of a single point."""
    builder = _Builder(jumps, deformation)
    return tuple(builder.stage(number) for number in range(len(NAMES)))
