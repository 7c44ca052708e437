"""Starting or joining a Dask cluster."""

import logging
import shlex
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from fftforge.errors import InputError, ToolError
from fftforge.flow.tools.cache import tell

__all__ = ["QUEUES", "Workers", "local_jobs", "open_client"]

QUEUES = {
    "slurm": "SLURMCluster",
    "pbs": "PBSCluster",
    "sge": "SGECluster",
    "lsf": "LSFCluster",
    "htcondor": "HTCondorCluster",
    "moab": "MoabCluster",
    "oar": "OARCluster",
}
_QUEUE_JOBS = 8
_CONNECT_SECONDS = 10
_LOOPBACK = "127.0.0.1"
_NO_DASHBOARD = {"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"}


@dataclass(frozen=True)
class Workers:
    """Where tasks run: on this machine, on a running `scheduler`, or on jobs sent to a batch `queue`.

    `jobs` is the most tasks at once. `queue_options` go to dask-jobqueue's cluster class.
    """

    jobs: int | None = None
    scheduler: str | None = None
    queue: str | None = None
    queue_options: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs: must be at least 1, not {self.jobs}")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("--scheduler: needs an address, such as tcp://head:8786")
        if self.scheduler and self.queue:
            raise InputError("give --scheduler or --queue, not both")
        if self.queue is not None and self.queue not in QUEUES:
            raise InputError(f"--queue: must be one of {', '.join(QUEUES)}, not {self.queue!r}")
        if self.queue_options and not self.queue:
            raise InputError("--queue-option goes with --queue")

    @property
    def local(self) -> bool:
        return not (self.scheduler or self.queue)


def local_jobs(gigabytes: float) -> int:
    """How many tasks of this size fit the cores and the free memory that this process may use."""
    import psutil
    from dask.system import CPU_COUNT
    from distributed.system import MEMORY_LIMIT

    memory = min(MEMORY_LIMIT, psutil.virtual_memory().available)
    return max(1, min(CPU_COUNT, int(memory / (gigabytes * 2**30))))


@contextmanager
def open_client(workers: Workers, tasks: int, gigabytes: float) -> Iterator[Any]:
    """A Dask client, with enough workers for `tasks` tasks of this size."""
    import dask
    from distributed import Client

    with ExitStack() as stack:
        # The profiler would sample threads that only wait, and the web pages would go unread.
        quiet = {"worker.profile.enabled": False, "worker.http.routes": [], "scheduler.http.routes": []}
        stack.enter_context(dask.config.set({f"distributed.{key}": value for key, value in quiet.items()}))
        # The client would log a traceback for each failure that the pool reports in one line.
        logger = logging.getLogger("distributed.client")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        if workers.scheduler:
            try:
                client = Client(workers.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (ValueError, TypeError) as error:
                raise InputError(f"--scheduler {workers.scheduler}: not a Dask address: {error}") from None
            except (OSError, RuntimeError) as error:
                raise ToolError(f"no Dask scheduler answers at {workers.scheduler}: {error}") from None
        elif workers.queue:
            jobs = min(tasks, workers.jobs or _QUEUE_JOBS)
            cluster = stack.enter_context(_queue_cluster(workers.queue, workers.queue_options, gigabytes))
            _submit_jobs(cluster, workers.queue, jobs)
            client = Client(cluster, set_as_default=False)
        else:
            cluster = stack.enter_context(_local_cluster(workers.jobs or local_jobs(gigabytes)))
            client = Client(cluster, set_as_default=False)
        stack.callback(client.close)
        yield client


def _local_cluster(jobs: int) -> Any:
    """Each task starts a process anyway, so threads do, and no other user can reach the scheduler."""
    from distributed import LocalCluster
    from distributed.comm.inproc import global_manager

    # Dask would name its in-process addresses by looking up the route to a public host.
    global_manager._ip = global_manager._ip or _LOOPBACK
    return LocalCluster(
        processes=False,
        n_workers=1,
        threads_per_worker=jobs,
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        scheduler_kwargs=_NO_DASHBOARD,
        worker_dashboard_address=f"{_LOOPBACK}:0",
    )


def _queue_cluster(queue: str, options: Mapping[str, Any], gigabytes: float) -> Any:
    import dask
    import dask_jobqueue

    kind = getattr(dask_jobqueue, QUEUES[queue])
    if not shutil.which(submit := shlex.split(kind.job_cls.submit_command)[0]):
        raise ToolError(f"--queue {queue}: {submit} is not on PATH; run this on a host that can submit jobs")
    site = dask.config.get(f"jobqueue.{queue}")
    defaults = {"cores": 1, "processes": 1, "memory": f"{gigabytes + 0.5}GiB"}
    settings: dict[str, Any] = {key: value for key, value in defaults.items() if not site.get(key)}
    settings |= options
    try:
        chosen = settings.get("scheduler_options") or site.get("scheduler-options") or {}
        extra = settings.get("worker_extra_args") or site.get("worker-extra-args") or []
        extra = shlex.split(extra) if isinstance(extra, str) else extra
        if not (settings.get("interface") or site.get("interface") or {"host", "interface"} & chosen.keys()):
            # Whoever reaches a scheduler can run code as this user, so opening it is the user's choice.
            chosen, extra = chosen | {"host": _LOOPBACK}, ["--host", _LOOPBACK, *extra]
            tell("The scheduler listens on this host only; jobs elsewhere need --queue-option interface=NAME")
        settings["scheduler_options"] = _NO_DASHBOARD | chosen
        settings["worker_extra_args"] = ["--no-dashboard", "--dashboard-address", f"{_LOOPBACK}:0", *extra]
        return kind(**{"silence_logs": logging.CRITICAL} | settings)
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"--queue-option: {error}") from None
    except (OSError, RuntimeError) as error:
        raise ToolError(f"--queue {queue}: {error}") from None


def _submit_jobs(cluster: Any, queue: str, jobs: int) -> None:
    from distributed import Status

    async def submit() -> None:
        cluster.scale(jobs=jobs)
        await cluster  # Without this, a refused job is only logged, and the sweep waits for ever.

    try:
        cluster.sync(submit)
    except (OSError, RuntimeError, ValueError) as error:
        for job in cluster.workers.values():
            if job.job_id is None:  # Dask refuses to close a cluster with a job that never started.
                job.status = Status.failed
        cause = " ".join(str(error).rpartition("stderr:")[2].split()) or str(error)
        raise ToolError(f"--queue {queue}: the jobs were not accepted: {cause}") from None
