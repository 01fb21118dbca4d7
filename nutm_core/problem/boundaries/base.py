"""What every kind of boundary says of itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from nutm_core.arrays import Array
from nutm_core.errors import InputError
from nutm_core.problem.boundaries.fields import Field
from nutm_core.problem.checking import shown
from nutm_core.problem.encoding import entries
from nutm_core.problem.formula import Parameters
from nutm_core.problem.initial import InitialProfile
from nutm_core.problem.samples import Samples

if TYPE_CHECKING:
    from nutm_core.problem.boundaries.walls import Wall

KINDS: dict[str, type["Boundary"]] = {}


class Boundary(ABC):
    """A condition at x = 0. A subclass that sets `kind` is listed in `KINDS` under it.

    Attributes
    ----------
    kind : str
        Its name in saved problems, links and on the command line.
    title, summary : str
        Its name in a menu, and a few words on what it asks.
    fields : tuple of Field
        Its arguments, in order. Each is also an attribute.
    linearizable : bool
        Whether it is a homogeneous wall, which conserves mass and energy and has a mirror image.
    wall : Wall or None
        The wall that it is, or is built on.
    T : float
        It holds for t < T.
    """

    kind: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    fields: ClassVar[tuple[Field, ...]] = ()
    linearizable: ClassVar[bool] = False
    wall: "Wall | None" = None
    T: float = math.inf

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    @property
    @abstractmethod
    def latex(self) -> str:
        """The condition, typeset."""

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """Equal for boundaries with equal data."""

    @abstractmethod
    def residuals(self, t: Array, q: Array, qx: Array) -> dict[str, Array]:
        """By how much q(0, t) and q_x(0, t) miss each condition, under its name."""

    def corner_clash(self, initial: InitialProfile | Samples) -> str | None:
        """How q₀ breaks the condition at x = t = 0, if it does and can be solved all the same."""
        return None

    def corner_drift(self, initial: InitialProfile | Samples, lam: int) -> str | None:
        """How the condition changes at t = 0 otherwise than the equation makes q₀ change."""
        return None

    @property
    def parameters(self) -> dict[str, Any]:
        """The constants that its formulas name."""
        return {}

    def with_parameters(self, parameters: Parameters) -> Self:
        """This boundary, checked, with `parameters` for the constants of its formulas."""
        return self

    def with_wall(self, wall: "Wall") -> "Boundary":
        """This boundary with `wall` in place of its own."""
        raise InputError(f"a {self.kind} boundary has no wall to change", "boundary")

    @property
    def arguments(self) -> dict[str, Any]:
        """The value of each field, by name."""
        return {field.name: getattr(self, field.name) for field in self.fields}

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data, which `boundary_from_dict` takes back."""
        encoded = {field.name: field.encode(getattr(self, field.name)) for field in self.fields}
        return {"type": self.kind} | encoded


def boundary_from_dict(data: Any) -> Boundary:
    """The boundary that JSON data describes. Letter case and spaces in its type do not matter."""
    if not isinstance(data, Mapping) or "type" not in data:
        raise InputError(f"the boundary must be a JSON object with a “type”, not {shown(data)}")
    kind = _kind_named(data["type"])
    required = [field.name for field in kind.fields if field.required]
    optional = [field.name for field in kind.fields if not field.required]
    entries(data, f"a {kind.kind} boundary", ["type", *required], optional)
    return kind(**{f.name: f.decode(data[f.name]) for f in kind.fields if f.name in data})


def _kind_named(name: Any) -> type[Boundary]:
    squeezed = "".join(name.split()).lower() if isinstance(name, str) else None
    for kind in KINDS.values():
        if squeezed in (kind.kind, kind.__name__.lower()):
            return kind
    raise InputError(f"the boundary is one of {', '.join(KINDS)}, not {shown(name)}")
