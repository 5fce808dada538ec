"""A stand-in for GAMS and for gamspy. It is not GAMS, and it solves nothing.

It plays a part, named in the model by a line `* stand-in: PART` or else by STAND_IN_PART, so that
our handling of processes and files can be tested. Run as a script, it stands in for the `gams`
program; `Options`, `Container` and `exceptions` stand in for gamspy's.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

MADE_UP_LICENCE_LINE = "NOT_A_LICENCE_MADE_UP_FOR_TESTS".ljust(65, "_")
PAGE = "GAMS stand-in Page 1\nNot GAMS\n\n"
LICENSEE = "Licensee: Made-up Person       X000000\n          Made-up Institute    DC0\n"
TERMINATED = "**** Terminated due to a licensing error\n"
ECHO = f"\n**** Current license content:\n{MADE_UP_LICENCE_LINE}\nMade-up second line\n"


def statistics(rows=3, columns=4):
    return (
        f"BLOCKS OF EQUATIONS           1     SINGLE EQUATIONS {rows:12,}\n"
        f"BLOCKS OF VARIABLES           2     SINGLE VARIABLES {columns:12,}\n"
    )


def summary(solver_status=1, model_status=1, objective=2.0):
    return (
        f"{statistics()}\n               S O L V E      S U M M A R Y\n\n"
        "     MODEL   m                   OBJECTIVE  z\n"
        "     SOLVER  CPLEX               FROM LINE  9\n\n"
        f"**** SOLVER STATUS     {solver_status} Text\n"
        f"**** MODEL STATUS      {model_status} Text\n"
        f"**** OBJECTIVE VALUE {objective:20.4f}\n\n"
    )


TOO_LARGE = (
    "**** The model exceeds the community license limits for linear models"
    " of more than 5000 rows or columns\n"
)
# For each part: the listing, the log and the return code.
PARTS = {
    "solve": (summary(), "", 0),
    "infeasible": (summary(model_status=10), "", 0),
    "no-gdx": (summary() + "----      9 VARIABLE z.L   =  2.000\n", "", 0),
    "expired": (TERMINATED + ECHO, "*** Time-limited license expired 3 days ago\n", 7),
    "too-large": (statistics(6000, 7000) + TOO_LARGE + TERMINATED + ECHO, "", 7),
    "refused": ("", "", 7),
    "solver-licence": (summary(7, 11), "", 0),
    "compile-error": ("**** 140  Unknown symbol\n\n**** 1 ERROR(S)   0 WARNING(S)\n", "", 2),
    "execution-error": (summary() + "**** Exec Error at line 12: division by zero (0)\n", "", 3),
    "no-memory": ("", "", 10),
}


def play(text, listing, log, gdx, given):
    folder = Path(os.environ["STAND_IN_FOLDER"])
    named = re.search(r"\* stand-in: (\S+)", text)
    part = named[1] if named else os.environ.get("STAND_IN_PART", "solve")
    options = Path(listing).with_name("cplex.opt")
    call = {"part": part, "cwd": str(Path.cwd()), "text": text, **given}
    call["cplex.opt"] = options.read_text() if options.exists() else None
    with (folder / "calls.jsonl").open("a") as calls:
        print(json.dumps(call), file=calls)

    if part in ("obey", "hang", "crash"):
        listed, logged, return_code = work(part, folder), "", 0
    else:
        listed, logged, return_code = PARTS[part]
    Path(listing).write_text(PAGE + listed)
    Path(log).write_text(f"--- Job started\n{LICENSEE}--- Compiling\n{logged}")
    if return_code in (0, 3) and part != "no-gdx":
        shutil.copy(folder / "answer.gdx", gdx)
    return return_code


def work(part, folder):
    """Starts a solver that is out of reach of our process group, as gamspy's GAMS is."""
    interrupts = []
    signal.signal(signal.SIGINT, lambda *_: interrupts.append(True))
    solver = subprocess.Popen(["sleep", "120"], start_new_session=True)
    if sys.platform != "linux":  # elsewhere, orphans are found only by looking in time
        time.sleep(1)
    (folder / "pids.part").write_text(f"{os.getpid()} {solver.pid}")
    (folder / "pids.part").rename(folder / "pids")
    if part == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    give_up = time.monotonic() + 120
    while not (interrupts and part == "obey") and time.monotonic() < give_up:
        time.sleep(0.01)
    return summary(solver_status=8, model_status=8)


class GamspyException(Exception):
    def __init__(self, return_code):
        super().__init__(f"Return code {return_code}.\n{MADE_UP_LICENCE_LINE}")
        self.return_code = return_code


class FatalError(Exception):
    pass


exceptions = SimpleNamespace(FatalError=FatalError)
Options = SimpleNamespace


class Container:
    def __init__(self, working_directory, options):
        if os.environ.get("STAND_IN_PART") == "no-start":
            raise RuntimeError("Error while reading the port!")
        self.options = options

    def addGamsCode(self, text):
        gdx = re.findall(r'execute_unload "(.*)";', text)[-1]
        given = {"mip": self.options.mip}
        return_code = play(text, self.options.listing_file, self.options.log_file, gdx, given)
        if return_code:
            raise GamspyException(return_code)

    def close(self):
        pass


def main():
    model, _, parameter_file = sys.argv[1:]
    given = dict(re.findall(r'(\w+)="(.*)"', Path(parameter_file).read_text(encoding="utf-8")))
    text = Path(model).read_text(encoding="latin-1")
    sys.exit(play(text, given["output"], given["logFile"], given["gdx"], {"mip": None, **given}))


if __name__ == "__main__":
    main()
