"""Time and memory of `generate`, how they grow with the input, and the time of `--help`."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

import steiner_gams as sg
from steiner_gams.problem.instance import make_instance

REPEATS = 5


def whole_command(*arguments: object) -> tuple[float, float]:
    """The least seconds and the most megabytes over the repeats, start-up included."""
    runs = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            command = [sys.executable, "-m", "steiner_gams", *map(str, arguments)]
            child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            if status:
                sys.exit(f"{command} failed")
            per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
            runs.append((time.perf_counter() - began, usage.ru_maxrss / per_megabyte))
    return min(seconds for seconds, _ in runs), max(memory for _, memory in runs)


def rendering_seconds(model: str, vertices: int) -> float:
    rng = np.random.default_rng(0)
    ends = rng.integers(0, vertices, (2, 10 * vertices))
    weights = rng.integers(1, 11, 10 * vertices)
    instance = make_instance("random", range(1, vertices + 1), *ends, weights, range(10))
    return call_seconds(instance, model=model)


def call_seconds(source: object, **options: object) -> float:
    return min(timeit.repeat(lambda: sg.generate(source, **options), number=1, repeat=REPEATS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="holds orlib/steine20.txt")
    e20 = parser.parse_args().data.resolve() / "orlib" / "steine20.txt"
    print("| Job | Whole command, s | Peak MB | Without start-up, s |\n|---|---|---|---|")
    print("| `--help` | {:.2f} | | |".format(whole_command("--help")[0]))
    # First, because on Linux a child's peak memory starts from its parent's.
    commands = {m: whole_command("generate", e20, "--model", m) for m in ("paper", "flow")}
    for model, (seconds, memory) in commands.items():
        with tempfile.TemporaryDirectory() as out:
            call = call_seconds(e20, model=model, out=out)
        print(f"| `generate` E20 as `{model}` | {seconds:.2f} | {memory:.0f} | {call:.2f} |")
    print("\n| Ten times the input | Times as long |\n|---|---|")
    for model, what, small, large in (
        ("paper", "cells", 1265, 4000),
        ("flow", "edges", 5000, 50_000),
    ):
        ratio = rendering_seconds(model, large) / rendering_seconds(model, small)
        print(f"| `{model}`, by {what} | {ratio:.1f} |")


if __name__ == "__main__":
    main()
