import json
import socket
from contextlib import ExitStack

import psutil
import pytest

from batch_support import (
    QUICK,
    QUICK_FLAGS,
    all_gone,
    busy_worker,
    read_csv,
    started,
    wait_for,
    write_hard,
    write_path,
)
from steiner_gams import InputError, bench
from steiner_gams.batch import cluster
from support import FIG1

pytest.importorskip("distributed")
ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def test_a_cluster_that_loses_a_worker_then_a_client_then_its_scheduler(tmp_path, monkeypatch):
    """One cluster for all three, since starting it is the slow part."""
    home, away = tmp_path / "home", tmp_path / "away"
    away.mkdir()
    monkeypatch.setenv("TMPDIR", str(away))
    write_path(home / "a.stp", weight=3)
    write_hard(home / "hard.stp")
    (home / "bad.stp").write_text("SECTION Graph\nNodes three")
    with ExitStack() as running:

        def start(*arguments, cwd=away, module="dask"):
            return running.enter_context(started(*arguments, cwd=cwd, module=module))

        def start_batch(*arguments):
            options = (*QUICK_FLAGS, "--scheduler", address)
            return start("bench", *arguments, *options, cwd=home, module="steiner_gams")

        contact = away / "scheduler.json"
        scheduler = start("scheduler", *ON_LOOPBACK, "--port", 0, "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        # The workers start in another folder, where the batch's relative paths mean nothing.
        workers = [
            start("worker", address, *ON_LOOPBACK, "--no-nanny", "--nthreads", 1) for _ in range(2)
        ]

        batch = start_batch(".", "--time-limit", 3)
        victim = wait_for(lambda: next((each for each in workers if busy_worker(each.pid)), None))
        for server in (scheduler, *workers):
            sockets = psutil.Process(server.pid).net_connections()
            assert {each.laddr.ip for each in sockets} <= {"127.0.0.1"}
        orphans = psutil.Process(victim.pid).children(recursive=True)
        victim.kill()
        assert batch.wait(120) == 0, batch.log.read_text()
        easy, bad, hard = read_csv(home / "out/results.csv")
        assert (easy["length"], easy["file"]) == ("6", "a.stp")
        assert bad["error"].startswith("bad.stp")
        assert (hard["status"], hard["error"]) == ("feasible", "")
        wait_for(lambda: all_gone(orphans))

        (home / "terminals").write_text("1\n2\n")
        assert start_batch("a.stp", "--terminals-file", "terminals").wait(120) == 0
        assert read_csv(home / "out/results.csv")[0]["length"] == "3"

        [survivor] = set(workers) - {victim}
        batch = start_batch("hard.stp")
        abandoned = wait_for(lambda: busy_worker(survivor.pid))
        batch.kill()
        wait_for(lambda: all_gone([abandoned]))

        batch = start_batch("hard.stp")
        wait_for(lambda: busy_worker(survivor.pid))
        scheduler.kill()
        assert batch.wait(120) == 4
        [line] = batch.log.read_text().splitlines()
        assert line.startswith(f"error: the scheduler at {address} has gone")


def test_an_address_that_dask_cannot_use(cli):
    done = cli("bench", FIG1, "--scheduler", "nonsense://127.0.0.1")
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1


def test_no_scheduler_at_the_address(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as never_listening:
        never_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{never_listening.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            bench(write_path(tmp_path / "a.stp"), **QUICK, scheduler=address)
    assert capfd.readouterr() == ("", "")
