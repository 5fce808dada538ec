"""Solve the hard sets and two large grids beside another release, and on two threads, in one run.

Ten seconds an instance and twenty for a grid, from a graph in memory, with start-up left out. The
releases take turns, each in a process of its own. The run stops if a result contradicts a proved
optimum.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
from pathlib import Path

from peers import Run, mean_seconds

SETS = {
    "harder": "harder/*/*",
    "Track1": "pace2018/Track1/*.gr",
    "Track2": "pace2018/Track2/*.gr",
    "B-E": "steinlib/[BCDE]/*.stp",
}
GRIDS = (316, 2000), (1000, 20_000)
LIMIT, GRID_LIMIT, LONG = 10, 20, 2
WORKER = """
import json, resource, sys, time
import steiner_gams
from grids import grid
from steiner_gams.batch.measure import warm_up
from steiner_gams.problem.monitor import Monitor
from steiner_gams.problem.settings import Settings

warm_up(Settings(), Monitor())
for source, limit, threads in map(json.loads, sys.stdin):
    instance = steiner_gams.read(source) if isinstance(source, str) else grid(*source)
    began = time.perf_counter()
    found = steiner_gams.solve(instance, time_limit=limit, threads=threads)
    seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([found.bound, found.length, seconds, peak]), flush=True)
"""


class Release:
    def __init__(self, python):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([python, "-c", WORKER], cwd=Path(__file__).parent, **pipes)
        self.solve([3, 2], LIMIT)  # so that its start-up is over before the other's turn

    def solve(self, source, limit, threads=1):
        print(json.dumps([source, limit, threads]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def run(self, path, optimum, threads=1):
        bound, length, seconds, _ = self.solve(str(path.resolve()), LIMIT, threads)
        if optimum is not None and not bound <= optimum <= length:
            sys.exit(f"{path.name}: {bound} to {length}, but {optimum} is known")
        return Run(bound == length and seconds <= LIMIT, seconds)

    def close(self):
        self._process.communicate()


def proved_optima(data):
    optima = {}
    for table in (data / "optima.csv", data / "harder" / "optima.csv"):
        with table.open(encoding="utf-8") as rows:
            for row in csv.DictReader(rows):
                is_proved = row.get("proved", "yes") == "yes"
                optima[row["set"], row["instance"]] = float(row["optimum"]) if is_proved else None
    return optima


def print_row(title, runs, left=()):
    means = [mean_seconds(column, LIMIT) for column in zip(*runs, strict=True)]
    proved = [sum(run.proved for run in column) for column in zip(*runs, strict=True)]
    cells = [f"{count}, {mean:.3f} s" for count, mean in zip(proved, means, strict=True)]
    ratio = f"{means[-1] / means[0]:.2f}"
    print("", title, len(runs), *cells, ratio, ", ".join(left), "", sep=" | ", flush=True)


def compare_sets(data, names, pythons):
    releases, optima, results = [*map(Release, pythons)], proved_optima(data), {}
    print("| Set | Instances | Each release: proved, mean | Times as fast | Not proved |")
    for name in names:
        paths = sorted(data.glob(SETS[name]))
        for path in paths:
            optimum = optima[path.parent.name, path.name.partition(".")[0]]
            results[name, path, optimum] = [release.run(path, optimum) for release in releases]
        own = {path: runs for (of, path, _), runs in results.items() if of == name}
        print_row(name, own.values(), [p.stem for p, runs in own.items() if not runs[0].proved])
    if hard := [runs for (name, *_), runs in results.items() if name != "B-E"]:
        print_row("All but B-E", hard)

    proofs = {key[1:]: runs[0].seconds for key, runs in results.items() if runs[0].proved}
    compare_threads(releases[0], [case for case, seconds in proofs.items() if seconds > LONG])
    for release in releases:
        release.close()


def compare_threads(release, cases):
    """One thread is timed again right before two, since a machine's speed drifts over a run."""
    gains = {
        path.stem: release.run(path, optimum).seconds / release.run(path, optimum, 2).seconds
        for path, optimum in cases
    }
    if gains:
        mean = statistics.geometric_mean(gains.values())
        print(f"\nOn the {len(gains)} proofs of over {LONG} s, two threads gain {mean:.2f}×:")
        print(", ".join(f"{name} {gain:.2f}" for name, gain in gains.items()), flush=True)


def compare_grids(pythons):
    print("\n| Grid | Each release: gap, time, peak memory |")
    for side, terminals in GRIDS:
        cells = []
        for release in map(Release, pythons):
            bound, length, seconds, peak = release.solve([side, terminals], GRID_LIMIT)
            cells.append(f"{1 - bound / length:.2%}, {seconds:.1f} s, {peak / 1024:.0f} MB")
            release.close()
        print("", f"{side} × {side}", *cells, "", sep=" | ", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--sets", nargs="*", choices=SETS, default=list(SETS))
    parser.add_argument("--against", metavar="PYTHON", help="an interpreter with another release")
    options = parser.parse_args()
    pythons = [sys.executable, *filter(None, [options.against])]
    compare_sets(options.data, options.sets, pythons)
    compare_grids(pythons)


if __name__ == "__main__":
    main()
