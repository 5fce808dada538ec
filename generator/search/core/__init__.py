"""What every technique stands on: the graph, its basic algorithms, and the kernels' machinery.

Start at `graph`. `compiling` turns a function into a kernel, `work` counts and stops it, and
`units` turns the user's weights into whole numbers. `primitives` give kernels vectors, and `teams`
lets threads share one. `locality` numbers a large graph for speed.
"""
