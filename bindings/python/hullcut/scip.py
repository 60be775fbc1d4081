"""Hullcut's cuts inside SCIP, through PySCIPOpt: `pip install "hullcut[scip]"`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

try:
    from pyscipopt import SCIP_RESULT, Sepa
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("hullcut.scip needs PySCIPOpt, which the extra `scip` installs") from error

from hullcut import Cut, Model, ModelError, Var

__all__ = ["ScipSeparator", "attach"]

_ROOT_ROUNDS, _NODE_ROUNDS = 20, 1


class ScipSeparator(Sepa):  # type: ignore[misc]
    """The plugin that `attach` includes. `counts` says how many cuts each family has added."""

    def __init__(self, model: Model, variables: Mapping[Var, Any], use_incumbent: bool, **options: object) -> None:
        self.counts: Counter[str] = Counter()
        self._separator, self._variables = model.separator(**options), dict(variables)
        self._use_incumbent = use_incumbent

    def sepaexeclp(self) -> dict[str, Any]:
        scip = self.model
        if scip.getNSepaRounds() >= (_NODE_ROUNDS if scip.getDepth() > 0 else _ROOT_ROUNDS):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        columns = {ours: scip.getTransformedVar(theirs) for ours, theirs in self._variables.items()}
        point = {ours: scip.getSolVal(None, theirs) for ours, theirs in columns.items()}
        if any(scip.isInfinity(abs(value)) for value in point.values()):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        bounds = None
        if scip.getDepth() > 0:
            bounds = {ours: (v.getLbLocal(), v.getUbLocal()) for ours, v in columns.items() if v.isInLP()}
        cutoff = scip.getPrimalbound() if self._use_incumbent and scip.getNSols() > 0 else None
        result = SCIP_RESULT.DIDNOTFIND
        for cut in self._separator.separate(point, bounds=bounds, cutoff=cutoff):
            if not cut.coefficients or self._add(cut, columns):
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def _add(self, cut: Cut, columns: Mapping[Any, Any]) -> bool:
        """Returns whether the cut shows the node to be infeasible."""
        scip = self.model
        row = scip.createEmptyRowSepa(
            self, f"hullcut_{cut.family}", lhs=None, rhs=cut.upper, local=cut.scope == "local"
        )
        scip.cacheRowExtensions(row)
        for variable, coefficient in cut.coefficients.items():
            scip.addVarToRow(row, columns[variable], coefficient)
        scip.flushRowExtensions(row)
        infeasible = bool(scip.addCut(row))
        scip.releaseRow(row)
        self.counts[cut.family] += 1
        return infeasible


def _by_name(scip: Any, model: Model) -> dict[Var, Any]:
    theirs = {variable.name: variable for variable in scip.getVars()}
    matched: dict[Var, Any] = {}
    for ours in model.variables:
        # Reading a .nl file without names, SCIP calls a variable by its type and its position.
        names = [ours.name] if ours._name else [f"{letter}{ours.index}" for letter in "xbi"]
        for name in theirs.keys() & names:
            matched[ours] = theirs[name]
    return matched


def attach(
    scip: Any,
    model: Model,
    variables: Mapping[Var, Any] | None = None,
    *,
    frequency: int = 0,
    use_incumbent: bool = True,
    **options: object,
) -> ScipSeparator:
    """Adds Hullcut's cuts to a `pyscipopt.Model` whose feasible points are all feasible for `model`.

    `variables` maps Hullcut's variables to SCIP's; by default they are matched by name, and cuts leave out those
    without a match. The separator runs at every `frequency`-th depth, and with 0 at the root only. `use_incumbent`
    makes SCIP's best value a cutoff, and so needs both objectives to be the same. The options are those of a solve.

    It turns SCIP's own Ctrl-C handler off, as that cannot share a process with Hullcut's threads.
    """
    matched = _by_name(scip, model) if variables is None else variables
    if not matched:
        raise ModelError("no variable of SCIP's model has the name of one of Hullcut's; pass `variables`")
    separator = ScipSeparator(model, matched, use_incumbent, **({"threads": 1} | options))
    scip.setParam("misc/catchctrlc", False)
    scip.includeSepa(separator, "hullcut", "disjunctive cuts from Hullcut", priority=-100, freq=frequency)
    return separator
