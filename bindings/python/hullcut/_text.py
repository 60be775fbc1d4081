"""Writes mathematics as plain text and as HTML. Long sums and deep nests are cut short."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hullcut._expression import Constraint, Expr, Logical

MAX_TERMS, MAX_NODES, MAX_ROWS = 20, 200, 40
# How tightly each form binds.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def escape(text: str) -> str:
    """Also hides the signs that a notebook's MathJax would act on."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def block(markup: str) -> str:
    return f'<div class="tex2jax_ignore mathjax_ignore">{markup}</div>'


def table(rows: Sequence[Sequence[str]], heading: Sequence[str] = (), omitted: int = 0) -> str:
    """The cells are markup."""

    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in cells) + "</tr>"

    rest = [line("td", [f"… and {omitted:,} more"])] if omitted > 0 else []
    return (
        "<table>" + "".join([line("th", heading)] * bool(heading) + [line("td", r) for r in rows] + rest) + "</table>"
    )


@dataclass(frozen=True)
class Style:
    markup: bool
    minus: str
    times: str
    at_most: str
    at_least: str
    equals: str
    connectives: dict[str, str]

    def number(self, value: float | None, digits: int = 6) -> str:
        if value is None or math.isnan(value):
            return "–" if self.markup else "None"
        text = f"{value + 0:.{digits}g}"
        return text.replace("inf", "∞").replace("-", self.minus) if self.markup else text

    def name(self, name: str) -> str:
        if not self.markup:
            return name
        if indexed := re.fullmatch(r"(.+?)\[(.+)\]", name):
            return f"<i>{escape(indexed[1])}</i><sub>{escape(indexed[2])}</sub>"
        return f"<i>{escape(name)}</i>"

    def linear(self, terms: Sequence[tuple[float, str]], constant: float = 0, omitted: int = 0) -> str:
        text = ""
        for coefficient, factor in [*terms, *[(1, f"… ({omitted:,} more)")] * (omitted > 0), (constant, "")]:
            if not factor and coefficient == 0 and text:
                continue
            size = "" if abs(coefficient) == 1 and factor else self.number(abs(coefficient))
            sign = self.minus if coefficient < 0 else "+" if text else ""
            glue = (" " if self.markup and not factor[:1].isdigit() else self.times) if size and factor else ""
            text += (f" {sign} " if text else sign) + size + glue + factor
        return text

    def expression(self, expr: Expr) -> str:
        return self._expression(expr, _SUM, [MAX_NODES])

    def _expression(self, expr: Expr, context: int, budget: list[int]) -> str:
        from hullcut._expression import Apply, Var, linear_form

        if isinstance(expr, Var):
            return self.name(expr.name)
        budget[0] -= 1
        if budget[0] < 0:
            return "…"
        if not isinstance(expr, Apply):
            weights, constant = linear_form(expr)
            shown = list(weights.items())[:MAX_TERMS]
            terms = [(c, self._expression(node, _PRODUCT, budget)) for node, c in shown]
            text = self.linear(terms, constant, len(weights) - len(shown))
            binding = _ATOM if not terms and constant >= 0 else _SUM
        elif expr.op == "product":
            text, binding = self.times.join(self._expression(a, _PRODUCT, budget) for a in expr.arguments), _PRODUCT
        elif expr.op == "power":
            base = self._expression(expr.arguments[0], _ATOM, budget)
            if expr.exponent is None:
                exponent = self._expression(expr.arguments[1], _SUM if self.markup else _ATOM, budget)
            else:
                exponent = self.number(expr.exponent)
            text, binding = f"{base}<sup>{exponent}</sup>" if self.markup else f"{base}**{exponent}", _POWER
        else:
            text, binding = f"{expr.op}({', '.join(self._expression(a, _SUM, budget) for a in expr.arguments)})", _ATOM
        return f"({text})" if binding < context else text

    def ranged(self, lower: float, body: str, upper: float) -> str:
        if lower == upper:
            return f"{body} {self.equals} {self.number(upper)}"
        if upper == math.inf:
            return f"{body} {self.at_least} {self.number(lower)}"
        start = "" if lower == -math.inf else f"{self.number(lower)} {self.at_most} "
        return f"{start}{body} {self.at_most} {self.number(upper)}"

    def constraint(self, constraint: Constraint) -> str:
        return self.ranged(constraint.lower, self.expression(constraint.body), constraint.upper)

    def logic(self, statement: Logical, depth: int = 0) -> str:
        from hullcut._expression import Constraint, Var

        if isinstance(statement, Var):
            return self.name(statement.name)
        if isinstance(statement, Constraint):
            return f"({self.constraint(statement)})" if depth else self.constraint(statement)
        if depth > 5:
            return "…"
        parts = [self.logic(argument, depth + 1) for argument in statement._arguments[:MAX_TERMS]]
        parts += ["…"] * (len(statement._arguments) > MAX_TERMS)
        if statement._op == "not":
            return self.connectives["not"] + parts[0]
        if statement._op not in self.connectives or len(parts) < 2:
            count = [] if statement._count is None else [str(statement._count)]
            return f"{statement._op}({', '.join(count + parts)})"
        text = f" {self.connectives[statement._op]} ".join(parts)
        return f"({text})" if depth else text


PLAIN = Style(False, "-", "*", "<=", ">=", "==", {"not": "~", "and": "&", "or": "|", "xor": "^"})
HTML = Style(
    True, "−", "·", "≤", "≥", "=", {"not": "¬", "and": "∧", "or": "∨", "xor": "⊻", "implies": "⇒", "equivalent": "⇔"}
)
