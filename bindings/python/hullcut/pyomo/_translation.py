"""A Pyomo model as a Hullcut model."""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.expr import StreamBasedExpressionVisitor
from pyomo.core.expr import logical_expr as logic
from pyomo.core.expr import numeric_expr as numeric
from pyomo.core.expr import relational_expr as relational
from pyomo.gdp import Disjunct, Disjunction

import hullcut as hc
from hullcut._expression import as_expr

_UNARY: dict[str, Callable[[Any], Any]] = {"abs": abs, "sinh": lambda x: (hc.exp(x) - hc.exp(-x)) / 2}
_UNARY |= {"cosh": lambda x: (hc.exp(x) + hc.exp(-x)) / 2}
_UNARY |= {name: getattr(hc, name) for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh")}

_ARITHMETIC: dict[type, Callable[..., Any]] = {
    numeric.SumExpression: lambda *terms: sum(terms),
    numeric.ProductExpression: operator.mul,
    numeric.DivisionExpression: operator.truediv,
    numeric.PowExpression: lambda base, power: as_expr(base) ** power,
    numeric.NegationExpression: operator.neg,
    numeric.MinExpression: hc.minimum,
    numeric.MaxExpression: hc.maximum,
}
_CONNECTIVES = {
    logic.NotExpression: "not",
    logic.AndExpression: "and",
    logic.OrExpression: "or",
    logic.XorExpression: "xor",
    logic.ImplicationExpression: "implies",
    logic.EquivalenceExpression: "equivalent",
}
_COUNTING = {
    logic.AtLeastExpression: ("at_least", operator.ge),
    logic.AtMostExpression: ("at_most", operator.le),
    logic.ExactlyExpression: ("exactly", operator.eq),
}
# Components that state nothing by themselves, or that are translated.
_UNDERSTOOD = {"Block", "BooleanVar", "BuildAction", "BuildCheck", "Constraint", "Disjunct", "Disjunction"}
_UNDERSTOOD |= {"Expression", "ExternalFunction", "LogicalConstraint", "Objective", "Param", "Port", "RangeSet"}
_UNDERSTOOD |= {"SOSConstraint", "Set", "SetOf", "Suffix", "Var"}


class Translation:
    """Translates the active parts of a Pyomo model. `model` is the result, and `variables` maps Pyomo's to its."""

    def __init__(self, block: Any) -> None:
        if not block.is_constructed():
            raise hc.ModelError("the model is abstract; call create_instance() first")
        self.model, self.variables = hc.Model(), ComponentMap()
        self._named: dict[int, Any] = {}
        self._objective: Any = None
        self._walker = StreamBasedExpressionVisitor(
            initializeWalker=lambda root: self._before(None, root, 0), beforeChild=self._before, exitNode=self._after
        )
        pending = [(block, None)]
        while pending:
            pending += self._block(*pending.pop())

    def _block(self, block: Any, within: hc.Var | None) -> list[tuple[Any, Any]]:
        """Translates what holds where `within` is 1, or always, and returns the blocks below."""
        for kind in block.collect_ctypes(active=True, descend_into=False):
            if kind.__name__ not in _UNDERSTOOD:
                raise hc.ModelError(f"{block.name} has a {kind.__name__}, which must be transformed first")

        def each(kind: type) -> list[Any]:
            return list(block.component_data_objects(kind, active=True, descend_into=False))

        for kind, translate in (
            (pyo.Objective, self._set_objective),
            (pyo.Constraint, self._constraint),
            (pyo.LogicalConstraint, self._logical_constraint),
            (pyo.SOSConstraint, self._ordered_set),
            (Disjunction, self._disjunction),
        ):
            for component in each(kind):
                try:
                    translate(component, within)
                except (ValueError, ArithmeticError, TypeError) as error:
                    raise hc.ModelError(f"{component.name}: {error}") from error
        below = [(inner, within) for inner in each(pyo.Block)]
        for disjunct in each(Disjunct):
            below.append((disjunct, self._variable(disjunct.binary_indicator_var)))
            if within is not None:
                self.model.add(below[-1][1] <= within)  # type: ignore[operator]
        return below

    def _set_objective(self, objective: Any, within: hc.Var | None) -> None:
        if within is not None or self._objective is not None:
            raise ValueError("a model has at most one active objective, and not in a disjunct")
        self._objective = objective
        (self.model.minimize if objective.is_minimizing() else self.model.maximize)(self._walk(objective.expr))

    def _constraint(self, row: Any, within: hc.Var | None) -> None:
        self.model.add(hc.between(row.lb, self._walk(row.body), row.ub), name=row.name, when=within)

    def _logical_constraint(self, row: Any, within: hc.Var | None) -> None:
        statement = self._statement(self._walk(row.expr))
        self.model.add(statement if within is None else hc.implies(within, statement))

    def _ordered_set(self, sos: Any, within: hc.Var | None) -> None:
        if within is not None:
            raise ValueError("an ordered set cannot be in a disjunct")
        self.model.sos([self._variable(v) for v, _ in sorted(sos.get_items(), key=lambda item: item[1])], sos.level)

    def _disjunction(self, disjunction: Any, within: hc.Var | None) -> None:
        for disjunct in disjunction.disjuncts:
            if not disjunct.active and not (disjunct.indicator_var.fixed and not disjunct.indicator_var.value):
                raise ValueError(f"{disjunct.name} is deactivated, but its indicator is not fixed to False")
        binaries = [self._variable(disjunct.binary_indicator_var) for disjunct in disjunction.disjuncts]
        terms: list[list[hc.Constraint]] = [[] for _ in binaries]
        self.model.either(*terms, name=disjunction.name, exclusive=disjunction.xor, parent=within, indicators=binaries)

    def _variable(self, stated: Any) -> hc.Var:
        if stated not in self.variables:
            boolean = stated.is_logical_type()
            if boolean and not stated.fixed and (binary := stated.get_associated_binary()) is not None:
                self.variables[stated] = self._variable(binary)
                return self._variable(binary)
            if not (boolean or stated.is_integer() or stated.is_continuous()):
                raise ValueError(f"the domain of {stated.name} is neither a range of reals nor one of integers")
            if stated.fixed and stated.value is None:
                raise ValueError(f"{stated.name} is fixed without a value")
            lower, upper = (stated.value,) * 2 if stated.fixed else (0, 1) if boolean else stated.bounds
            name = stated.name if stated.name not in self.model._by_name else ""
            integer = boolean or stated.is_integer()
            self.variables[stated] = self.model.var(name, lower, upper, integer=integer, start=stated.value)
        made: hc.Var = self.variables[stated]
        return made

    def _walk(self, expression: Any) -> Any:
        return self._walker.walk_expression(expression)

    def _before(self, _parent: Any, node: Any, _position: int) -> tuple[bool, Any]:
        if not hasattr(node, "is_potentially_variable"):
            return False, node
        if node.is_variable_type():
            if node.is_logical_type() or not node.fixed or node.value is None:
                return False, self._variable(node)
            return False, node.value
        if id(node) in self._named:
            return False, self._named[id(node)]
        if node.is_expression_type() and node.is_potentially_variable():
            return True, None
        return False, pyo.value(node)

    def _after(self, node: Any, arguments: list[Any]) -> Any:
        if node.is_named_expression_type():
            self._named[id(node)] = arguments[0]
            return arguments[0]
        if node.is_numeric_type() and all(isinstance(a, int | float) for a in arguments):
            return float(node._apply_operation(arguments))
        if isinstance(node, numeric.UnaryFunctionExpression) and node.getname() in _UNARY:
            return _UNARY[node.getname()](arguments[0])
        for kind, apply in _ARITHMETIC.items():
            if isinstance(node, kind):
                return apply(*arguments)
        return self._logic(node, arguments)

    def _logic(self, node: Any, arguments: list[Any]) -> Any:
        if type(node) in _CONNECTIVES:
            return hc.Proposition(_CONNECTIVES[type(node)], [*map(self._statement, arguments)])
        if type(node) in _COUNTING:
            (name, compare), count = _COUNTING[type(node)], arguments[0]
            if isinstance(count, int | float) and count >= 0 and count == int(count):
                return hc.Proposition(name, [*map(self._statement, arguments[1:])], int(count))
            return compare(self._count(arguments[1:]), count)
        if isinstance(node, logic.CountIfExpression):
            return self._count(arguments)
        if isinstance(node, logic.AllDifferentExpression):
            return hc.Proposition("and", [as_expr(a) != b for a, b in itertools.combinations(arguments, 2)])
        if isinstance(node, relational.EqualityExpression):
            return as_expr(arguments[0]) == arguments[1]
        if isinstance(node, relational.InequalityExpression | relational.RangedExpression):
            strict = node.strict if isinstance(node.strict, tuple) else (node.strict,)
            pairs = zip(itertools.pairwise(map(as_expr, arguments)), strict, strict=True)
            return functools.reduce(operator.and_, [~(a >= b) if sharp else a <= b for (a, b), sharp in pairs])
        raise ValueError(f"Hullcut does not support {node.getname()}")

    def _statement(self, value: Any) -> Any:
        return hc.Proposition("and" if value else "or", []) if isinstance(value, bool | int | float) else value

    def _count(self, statements: list[Any]) -> hc.Expr:
        total = as_expr(0)
        for statement in statements:
            if not isinstance(statement, hc.Var | bool):
                truth = self.model.binary()
                self.model.add(hc.equivalent(truth, self._statement(statement)))
                statement = truth
            total += statement
        return total
