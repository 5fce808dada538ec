"""A batch from start to finish: find the inputs, skip what is saved, run the rest, report."""

from collections.abc import Generator, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from ..problem.errors import NO_TREE_EXIT_STATUS, BackendError
from ..problem.monitor import Monitor
from .inputs import find_inputs
from .job import Job, Outcome, Row, make_jobs
from .journal import JOURNAL, open_journal
from .plan import Plan
from .pool import run_here
from .report import write_report
from .table import append_result, write_results


class BatchMonitor(Monitor):
    """Also hears how many runs there are, and of each as it ends."""

    def begin(self, total: int, saved: int) -> None:
        """`saved` of the `total` runs were finished by an earlier command."""

    def finished(self, row: Row) -> None:
        """A run has ended, and has been saved if there is a folder to save it in."""


@dataclass(frozen=True)
class Batch:
    """The outcomes in the plan's order: fewer than `planned` if the user interrupted it."""

    outcomes: list[Outcome]
    planned: int

    @property
    def rows(self) -> list[Row]:
        return [outcome.row for outcome in self.outcomes]

    @property
    def interrupted(self) -> bool:
        return len(self.outcomes) < self.planned

    @property
    def exit_status(self) -> int:
        """A contradiction is a result that cannot be trusted; else any tree is a success."""
        if any(row["contradiction"] for row in self.rows):
            return BackendError.exit_status
        if any(row["length"] is not None for row in self.rows):
            return 0
        return max(outcome.exit_status or NO_TREE_EXIT_STATUS for outcome in self.outcomes)


def run_batch(plan: Plan, monitor: BatchMonitor) -> Batch:
    """Carry out `plan`. On Ctrl-C, the runs under way are dropped and the rest are reported."""
    jobs = make_jobs(plan, find_inputs(plan, monitor))
    out = plan.out
    with open_journal(out) if out else nullcontext() as journal:
        saved = journal.saved if journal else {}
        if journal and journal.damaged_lines:
            monitor.notice(f"skipped {journal.damaged_lines} damaged line(s) of {JOURNAL}")
        done = {key: outcome for key, outcome in saved.items() if outcome.lasting}
        pending = [job for job in jobs if job.key not in done]
        if not plan.scheduler:
            require_backends(pending)
        if out:
            _write(out, _collect(jobs, done))
        try:
            monitor.begin(len(jobs), len(jobs) - len(pending))
            with closing(_run(pending, plan, monitor)) as finished:
                for job, outcome in finished:
                    outcome = _from_current_file(outcome, job)
                    if out and journal:
                        journal.add(job.key, outcome)
                        append_result(out, outcome.row)
                    done[job.key] = outcome
                    monitor.finished(outcome.row)
        except KeyboardInterrupt:
            pass
        finally:
            batch = _collect(jobs, done)
            if out:
                _write(out, batch)
    return batch


def require_backends(jobs: Sequence[Job]) -> None:
    """Fail now, rather than once in every row, if a backend named by the user cannot run."""
    for backend in sorted({job.settings.backend for job in jobs} - {"auto", "highs"}):
        from ..backends.choice import require_usable

        require_usable(backend)


def _run(
    jobs: Sequence[Job], plan: Plan, monitor: Monitor
) -> Generator[tuple[Job, Outcome], None, None]:
    if jobs and plan.scheduler:
        from .cluster import run_on_cluster

        return run_on_cluster(jobs, plan.scheduler, monitor)
    return run_here(jobs, plan.jobs, monitor)


def _write(out: Path, batch: Batch) -> None:
    write_results(out, batch.rows)
    write_report(out, batch.rows, batch.planned)


def _collect(jobs: Sequence[Job], done: dict[str, Outcome]) -> Batch:
    outcomes = [_from_current_file(done[job.key], job) for job in jobs if job.key in done]
    return Batch(outcomes, len(jobs))


def _from_current_file(outcome: Outcome, job: Job) -> Outcome:
    """The run may have read the same bytes in another folder or on another machine."""
    return replace(outcome, row=outcome.row | {"file": job.file})
