"""What each step does, in a few sentences of HTML that fit the contour on show."""

import numpy as np

from dashboard.views.descent.jobs import Contour

UP, DOWN = "e<sup>2iθ</sup>", "e<sup>−2iθ</sup>"

GENERAL = {
    "cross": (
        "The cross",
        "Find a 2×2 matrix M(k) that tends to I and is analytic off these four rays. On them its"
        " limits from the left and right of the arrow obey M₊ = M₋J. Then q = 2i lim kM₁₂. The data"
        " is in γ and Γ; x and t enter only through θ = kx + 2k²t.",
    ),
    "folded": (
        "Fold onto the real line",
        "Γ continues into the first quadrant, so the imaginary rays can swing down onto ℝ. One jump"
        f" is left, with r = γ + λΓ*. On ℝ, {UP} has modulus 1 and turns ever faster as t grows,"
        " except at the saddle k₀ = −x/4t, where θ′ = 0.",
    ),
    "lenses": (
        "Open the lenses",
        f"Split J into triangular factors, one with {UP} and one with {DOWN}. Each moves off ℝ to"
        " where its exponential decays, so oscillation becomes decay. Left of k₀ the split leaves"
        " a diagonal factor on ℝ, with τ = 1 + λ|r|².",
    ),
    "delta": (
        "Conjugate by δ",
        "A diagonal jump is a scalar problem, δ₊ = δ₋τ, which a Cauchy integral solves. Dividing by"
        " δ clears the real line. But δ spins without limit at k₀, so a square round the saddle"
        " is left undivided. It shrinks like 1/√t.",
    ),
    "residues": (
        "Flip the poles",
        f"Each soliton is a pair of poles with a residue of size |c {UP}|, which is huge until x is"
        " past the soliton. A rational factor w then moves the pole to the other column of M, and"
        " inverts its constant. No number in the problem is large any more.",
    ),
    "truncated": (
        "Truncate and solve",
        "Wherever J is I to within the tolerance, the contour is dropped. What is left is the very"
        " contour that gives q here, with a few unknowns at each node. It shrinks onto k₀ as t"
        " grows, so late times cost no more than early ones.",
    ),
}
AT_START = {
    "folded": "Γ continues into the first quadrant, so the imaginary rays can swing down onto ℝ."
    " One jump is left, with r = γ + λΓ*. At t = 0, θ = kx has no saddle: k₀ is at −∞.",
    "lenses": f"At t = 0, {UP} decays everywhere above ℝ. The lenses move out to infinity"
    " and leave the poles of a rational fit of r behind, like an integral done by residues.",
    "delta": "δ removes a diagonal jump to the left of k₀. At t = 0 the saddle is at −∞, so δ = 1,"
    " there is no square, and this step changes nothing.",
    "truncated": "At t = 0 the problem is one of poles, and at most a loop round those that are too"
    " strong to treat singly. Solving it gives q₀(x) back: the transform is inverted.",
}
UNFOLDED = (
    "Here Γ is not known to continue into the first quadrant, so the imaginary rays stay. On the"
    " negative real axis γ and Γ act together as r = γ + λΓ*; that ray is only turned round, to"
    " run through the saddle k₀ = −x/4t from left to right."
)


def explain(contour: Contour) -> str:
    title, text = GENERAL[contour.stage]
    kinds = {pole.kind for pole in contour.poles}
    if contour.t == 0:
        text = AT_START.get(contour.stage, text)
    if contour.stage == "folded" and not contour.folds:
        text = UNFOLDED
    if contour.stage == "lenses" and contour.t and "swept pole" in kinds:
        text += " A lens that passes a pole of the rational fit of its entry leaves a residue (×)."
    if contour.stage == "residues" and not any("soliton" in kind for kind in kinds):
        text = (
            "A soliton is a pair of poles whose residue can be huge, and is then flipped to the"
            " other column of M. This problem has no soliton, so nothing changes. Try strong"
            " focusing data, or a Robin wall with ρ &lt; 0."
        )
    if contour.stage == "truncated" and contour.t and not len(contour.nodes):
        text = (
            "Wherever J is I to within the tolerance, the contour is dropped. Here that is all of"
            " it: no radiation reaches this point along its ray, and only poles contribute to q."
        )
    if np.isnan(contour.segments["size"]).any():
        text += " This far out J turns too fast to compute, so part of the contour is left grey."
    return f"<b>{title}.</b> {text}".replace(" = ", "&nbsp;=&nbsp;")


def heading(contour: Contour) -> str:
    """The numbers of the picture, for its top line."""
    facts = [f"k₀ = {contour.k0:.4g}".replace("inf", "∞")]
    if contour.square:
        facts.append(f"square {2 * contour.square:.3g}")
    if len(contour.nodes):
        facts.append(f"{len(contour.nodes)} nodes")
    return ", ".join(facts).replace("-", "−")
