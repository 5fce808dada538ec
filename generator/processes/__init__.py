"""Starting, watching and ending a child process. Nothing that it starts outlives the caller.

Start at `child`, the one launcher; `guard` is the process that it puts in between. On top of it,
`supervision` runs a program until a deadline or Ctrl-C, and `worker` calls Python functions.
`collecting` spares our own processes most of Python's garbage collection.
"""
