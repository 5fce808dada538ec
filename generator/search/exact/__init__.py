"""Methods that close a subproblem's gap: branch and cut, and dynamic programmes.

Start at `cutting_planes` and `flow_rounds`, then `branching` and `branch_bounds`; `quick_branching`
does without the relaxation. `programmes` chooses among `dreyfus_wagner` and `dijkstra_steiner`, for
few terminals, and a tree decomposition.
"""
