"""Lower bounds and reduced costs from the directed cut formulation.

Start at `dual_ascent`, which is quick. `relaxation` is the linear program itself: `cut_finder`
and `separation` find its cuts, `cut_rows` and `row_chains` store them, and `first_order` solves it.
`commodities` stand for many cuts at once; they share `lanes`, and `flow_steps` moves them.
`patch_bounds` relaxes a part of a graph that is too large as a whole.
"""
