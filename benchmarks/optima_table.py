"""Rebuild instances/optima.csv from a list of published optima and the instance files at hand.

DIR holds optima.csv (set, instance, nodes, edges, terminals, optimum), and the files under
steinlib/SET/, pace2018/TrackN/ and orlib/. Prints how many graphs of each set have a fingerprint,
and how the OR-Library copies compare with SteinLib's.
"""

import argparse
import csv
from collections import Counter
from pathlib import Path

from steiner_gams import read
from steiner_gams.catalogue.known import standard_name
from steiner_gams.problem.instance import fingerprint

TABLE = Path(__file__).resolve().parent.parent / "instances" / "optima.csv"
COLUMNS = "set", "instance", "vertices", "edges", "terminals", "optimum", "fingerprint"


def table_rows(data):
    files = [*data.glob("steinlib/*/*.stp"), *data.glob("pace2018/*/*.gr")]
    file_of = {(path.parent.name, path.stem): path for path in files}
    with (data / "optima.csv").open(encoding="utf-8") as published:
        for row in csv.DictReader(published):
            if row["set"] == "orlib":  # the graphs of B to E, under other names
                continue
            size, digest = (row["nodes"], row["edges"], row["terminals"]), ""
            if path := file_of.get((row["set"], row["instance"])):
                instance = read(path)
                size = instance.num_vertices, instance.num_edges, instance.num_terminals
                digest = fingerprint(instance)
            yield row["set"], row["instance"], *size, row["optimum"], digest


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    data = parser.parse_args().data
    rows = list(table_rows(data))
    with TABLE.open("w", encoding="utf-8", newline="") as table:
        csv.writer(table, lineterminator="\n").writerows([COLUMNS, *rows])

    with_fingerprint = Counter(row[0] for row in rows if row[-1])
    print("| Set | Optima | Fingerprints |\n|---|---|---|")
    for set_name, count in Counter(row[0] for row in rows).items():
        print(f"| {set_name} | {count} | {with_fingerprint[set_name]} |")
    digest_of = {row[1]: row[-1] for row in rows}
    copies = sorted(data.glob("orlib/stein*.txt"))
    same = sum(fingerprint(read(path)) == digest_of[standard_name(path.stem)] for path in copies)
    print(f"\n{same} of {len(copies)} OR-Library files hold the same graph as SteinLib's copy.")


if __name__ == "__main__":
    main()
