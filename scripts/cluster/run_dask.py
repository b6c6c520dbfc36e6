#!/usr/bin/env python3
"""Process volumes with Dask, on this machine or on Slurm.

With no VOLUME, stdin lists them, one a line. Run the same command again to resume.
"""

import argparse
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import dask.config
from distributed import Client, KilledWorker, LocalCluster, SpecCluster, as_completed

HERE = Path(__file__).resolve().parent
TRIES = 3
# The monitoring page has no password, and nothing here needs it.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


@dataclass(frozen=True)
class Outcome:
    """What became of a volume. `part` is its file's name and a newline, or empty."""

    is_clean: bool
    part: str
    messages: str


@dataclass(frozen=True)
class Job:
    """How to run a volume, on any machine that shares the file system."""

    command: list[str]
    folder: Path
    environment: dict[str, str]

    def run(self, volume: str) -> Outcome:
        for _ in range(TRIES):
            done = subprocess.run(
                [*self.command, volume],
                cwd=self.folder,
                env=os.environ | self.environment,
                capture_output=True,
                text=True,
                errors="replace",
            )
            if done.returncode in (0, 1):
                return Outcome(done.returncode == 0, done.stdout, done.stderr)
        return Outcome(False, "", f"{done.stderr}{volume}: given up after {TRIES} tries\n")


def parse_args() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("volumes", nargs="*", metavar="VOLUME")
    add("-o", "--output", required=True, metavar="FILE", help="the NDJSON result")
    add("-k", "--kernels", default="", metavar="META.tm", help="default: each volume's own")
    add("--pipe", default="", metavar="TEXT", help="the stages after occ-residuals")
    add("-w", "--workers", type=int, default=2, metavar="N", help="volumes at once (default: 2)")
    add = parser.add_argument_group("Slurm (unset values come from jobqueue.yaml)").add_argument
    add("--slurm", action="store_true", help="start the workers as Slurm jobs")
    add("--queue", help="the partition")
    add("--account")
    add("--walltime", metavar="HH:MM:SS")
    add("--memory", default="2GB", help="for each job (default: 2GB)")
    add("--interface", help="the network interface that reaches the nodes, such as ib0")
    args = parser.parse_args()
    if not args.volumes and not sys.stdin.isatty():
        lines = sys.stdin.buffer.read().splitlines()
        args.volumes = [os.fsdecode(line) for line in lines if line]
    if not args.volumes:
        parser.error("no volumes were given")
    if args.workers < 1:
        parser.error("--workers must be a positive number")
    if not args.output or Path(args.output).is_dir():
        parser.error("--output must name a file")
    return args


def start_cluster(args: argparse.Namespace, logs: str) -> SpecCluster:
    """Workers of one thread each: a volume's six processes fill a core."""
    # On a busy queue, jobs are pre-empted or time out through no fault of a volume.
    dask.config.set({"distributed.scheduler.allowed-failures": 10})
    if not args.slurm:
        return LocalCluster(
            n_workers=args.workers,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_kwargs=NO_DASHBOARD,
            silence_logs=logging.ERROR,
        )

    from dask_jobqueue.slurm import SLURMCluster

    cluster: SpecCluster = SLURMCluster(
        cores=1,
        processes=1,
        memory=args.memory,
        queue=args.queue,
        account=args.account,
        walltime=args.walltime,
        interface=args.interface,
        log_directory=logs,
        worker_extra_args=["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        scheduler_options=NO_DASHBOARD,
    )
    # Unlike a fixed scale, this submits a new job for each one that ends.
    cluster.adapt(minimum=args.workers, maximum=args.workers)
    return cluster


def outcomes(client: Client, job: Job, volumes: list[str]) -> Iterator[tuple[int, Outcome]]:
    """Each volume's index and outcome, as they finish."""
    futures = client.map(job.run, volumes, pure=False)
    index_of = {future.key: index for index, future in enumerate(futures)}
    for future in as_completed(futures, loop=client.loop):
        index = index_of[future.key]
        try:
            yield index, future.result()
        except (KilledWorker, OSError) as error:
            yield index, Outcome(False, "", f"{volumes[index]}: {error}\n")


def main() -> int:
    args = parse_args()
    parts, total = f"{args.output}.parts", len(args.volumes)
    job = Job(
        command=[str(HERE / "run_volume.sh"), parts, args.kernels, args.pipe],
        folder=Path.cwd(),
        environment={k: v for k, v in os.environ.items() if k == "PATH" or k.startswith("OCC_")},
    )
    if subprocess.run(job.command).returncode != 0:
        print("run_dask.py: the pipe cannot be run", file=sys.stderr)
        return 2
    Path(parts).mkdir(parents=True, exist_ok=True)

    names, failed = [""] * total, 0
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    with start_cluster(args, parts) as cluster, Client(cluster) as client:
        for count, (index, outcome) in enumerate(outcomes(client, job, args.volumes), 1):
            names[index] = outcome.part
            failed += not outcome.is_clean
            progress = f"{count}/{total} volumes, {failed} failed" if clear else ""
            print(clear + outcome.messages + progress, end="", file=sys.stderr, flush=True)
        print(clear, end="", file=sys.stderr)

    gather = [str(HERE / "gather.sh"), parts, args.output]
    if subprocess.run(gather, input="".join(names), text=True).returncode != 0:
        return 1
    if failed:
        summary = f"{failed} of {total} volumes failed; {args.output} holds the rest"
        print(f"run_dask.py: {summary}", file=sys.stderr)
    return int(failed > 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
