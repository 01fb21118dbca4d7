"""A piecewise tree as cases, for typesetting. Values at the breaks themselves are not shown."""

from nutm_core.problem.formula.tree import ONE, SWITCHES, ZERO, Node, is_condition, walk


def _compare(left: Node, sign: str, right: Node) -> Node:
    return Node("compare", (sign,), (left, right))


def _against_zero(node: Node, sign: str) -> Node:
    """x − 1 > 0 as x > 1."""
    if node.kind == "sum" and node.value == "+-":
        return _compare(node.parts[0], sign, node.parts[1])
    return _compare(node, sign, ZERO)


def _indicated(node: Node) -> Node | None:
    """The condition under which `node` is 1, if it is otherwise 0."""
    if is_condition(node):
        return node
    if node.kind == "call" and node.value == "heaviside":
        return _against_zero(node.parts[0], ">")
    if node.kind == "call" and node.value == "rect":
        return _compare(Node("call", "abs", node.parts), "<", Node("number", 0.5))
    return None


def _switched_product(node: Node) -> tuple[Node, ...] | None:
    conditions, signs, factors = [], "", []
    for sign, part in zip(node.value, node.parts, strict=True):
        if sign == "*" and (condition := _indicated(part)):
            conditions.append(condition)
        else:
            signs += sign
            factors.append(part)
    if not conditions:
        return None
    if "*" not in signs:
        signs, factors = "*" + signs, [ONE, *factors]
    value = Node("product", signs, tuple(factors)) if len(factors) > 1 else factors[0]
    joint = Node("logic", "and", tuple(conditions)) if len(conditions) > 1 else conditions[0]
    return joint, value, ZERO


def as_cases(node: Node) -> tuple[Node, ...] | None:
    """A condition and a value for each case, then the value otherwise; None if it has no cases."""
    if condition := _indicated(node):
        return condition, ONE, ZERO
    if node.kind == "product":
        return _switched_product(node)
    if node.kind != "call":
        return None
    if node.value == "where":
        return node.parts
    # The cases of these repeat their arguments, which nesting would do without end.
    if any(inner.value in SWITCHES for part in node.parts for inner in walk(part)):
        return None
    if node.value == "sign":
        return _against_zero(node.parts[0], "<"), Node("sum", "-", (ONE,)), ONE
    if node.value in ("min", "max") and len(node.parts) == 2:
        first, second = node.parts
        return _compare(first, "<" if node.value == "min" else ">", second), first, second
    return None
