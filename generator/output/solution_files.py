"""solution.json and edges.csv."""

import csv
import io
import json
from pathlib import Path

from ..problem.files import write_text
from ..problem.solution import Solution
from ..problem.text import csv_cell
from .folder import EDGES_FILE, SOLUTION_FILE

FORMAT_VERSION = 1


def write_solution(solution: Solution, folder: Path) -> None:
    document = {"format_version": FORMAT_VERSION, **solution.to_dict()}
    table = io.StringIO()
    writer = csv.writer(table)  # its own line ends, or a lone CR in a label would go unquoted
    writer.writerow(["u", "v", "weight"])
    writer.writerows([csv_cell(str(u)), csv_cell(str(v)), w] for u, v, w in document["edges"])
    write_text(folder / EDGES_FILE, table.getvalue())
    write_text(folder / SOLUTION_FILE, json.dumps(document, default=str) + "\n")
