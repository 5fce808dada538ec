"""The options and model attributes that are understood. Any other is refused."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class SolveOptions:
    """What an `option` or a model attribute asks of the solver. The defaults are GAMS 54's."""

    relative_gap: float = 1e-4
    absolute_gap: float = 0.0
    time_limit: float = math.inf
    iteration_limit: float = math.inf
    node_limit: float = 0.0  # 0 is no limit
    threads: float = 0.0  # 0 leaves it to the solver
    option_file: float = 0.0
    solver: str | None = None


FIELD_OF_OPTION = {
    "optcr": "relative_gap",
    "optca": "absolute_gap",
    "reslim": "time_limit",
    "iterlim": "iteration_limit",
    "nodlim": "node_limit",
    "threads": "threads",
    "optfile": "option_file",
}
LINEAR_TYPES = ("lp", "mip", "rmip")
SOLVER_OPTIONS = {*LINEAR_TYPES, "solver", "nlp", "dnlp", "minlp", "rminlp", "qcp", "miqcp", "mcp"}

# These shape the listing or the way to the answer, but not the answer.
WITHOUT_EFFECT = {
    *("bratio", "decimals", "dictfile", "dispwidth", "domlim", "eject", "holdfixed", "limcol"),
    *("limrow", "prioropt", "profile", "profiletol", "savepoint", "scaleopt", "seed", "solprint"),
    *("solvelink", "sysout", "workfactor", "workspace"),
}
MODEL_SETTINGS = {*FIELD_OF_OPTION, *WITHOUT_EFFECT}
MODEL_RESULTS = {
    *("modelstat", "solvestat", "objval", "objest", "numequ", "numvar", "numdvar", "numnz"),
    *("resusd", "etsolve", "iterusd", "nodusd"),
}
