import subprocess
import sys

import psutil

from batch_support import all_gone, wait_for

SLEEP = [sys.executable, "-c", "import time; time.sleep(200)"]


def test_the_guard_ends_even_a_grandchild_in_another_session(tmp_path):
    code = f"import subprocess; subprocess.run({SLEEP}, start_new_session=True)"
    with subprocess.Popen([sys.executable, "-c", code]) as worker:
        family = [psutil.Process(worker.pid), *wait_for(psutil.Process(worker.pid).children)]
        (tmp_path / "scratch").mkdir()
        guard = [sys.executable, "-m", "steiner_gams.batch.guard", str(worker.pid), "scratch"]
        subprocess.run(guard, cwd=tmp_path, input=b"", check=True)
        wait_for(lambda: all_gone(family))
    assert not (tmp_path / "scratch").exists()
