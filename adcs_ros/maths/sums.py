"""Long sums in fewer operations, and in shorter chains of them."""

from __future__ import annotations

from collections import Counter, defaultdict

import casadi as ca

Term = tuple[bool, ca.SX]
"""Whether it is taken away, and its value."""


def collected(total: ca.SX) -> ca.SX:
    """A scalar with the factors that its terms share taken out: w h1 + w h2 becomes w (h1 + h2)."""
    terms = _terms(total)
    factors = [[term.dep(0), term.dep(1)] if term.op() == ca.OP_MUL else [] for _, term in terms]
    uses = Counter(factor.element_hash() for pair in factors for factor in pair)
    shared: dict[int, ca.SX] = {}
    groups: dict[int, list[Term]] = defaultdict(list)
    rest = []
    for (negative, term), pair in zip(terms, factors, strict=True):
        pair.sort(key=lambda factor: -uses[factor.element_hash()])
        if pair and uses[key := pair[0].element_hash()] > 1:
            shared[key] = pair[0]
            groups[key].append((negative, pair[1]))
        else:
            rest.append((negative, term))
    if not groups:
        return total
    products = [(negative, shared[key] * value) for key in groups for negative, value in [_paired(groups[key])]]
    negative, value = _paired([_paired(part) for part in (products, rest) if part])
    return -value if negative else value


def _terms(total: ca.SX) -> list[Term]:
    """A sum that comes twice is opened only once, so that the work stays in proportion to the expression."""
    found, waiting, opened = [], [(False, total)], set()
    while waiting:
        negative, value = waiting.pop()
        operation = value.op()
        if operation == ca.OP_NEG:
            waiting.append((not negative, value.dep(0)))
        elif operation in (ca.OP_ADD, ca.OP_SUB) and value.element_hash() not in opened:
            opened.add(value.element_hash())
            waiting += [(negative != (operation == ca.OP_SUB), value.dep(1)), (negative, value.dep(0))]
        else:
            found.append((negative, value))
    return found


def _paired(terms: list[Term]) -> Term:
    """Their sum, half by half."""
    if len(terms) == 1:
        return terms[0]
    half = len(terms) // 2
    (first_negative, first), (second_negative, second) = _paired(terms[:half]), _paired(terms[half:])
    if first_negative == second_negative:
        return first_negative, first + second
    return False, second - first if first_negative else first - second
