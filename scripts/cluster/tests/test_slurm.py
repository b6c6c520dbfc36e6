"""The Slurm path, with stand-ins for sbatch and scancel that run jobs on loopback."""

import os
from contextlib import suppress

import psutil
import pytest

SBATCH = """#!/bin/sh
cat "$1" >> submitted
bash -c "$(cat "$1")" < /dev/null >> jobs.log 2>&1 &
echo "Submitted batch job $!"
"""
# The campaign's own clean-up ends the jobs.
SCANCEL = "#!/bin/sh\n"


@pytest.mark.parametrize("campaign", ["dask"], indirect=True)
def test_jobs_are_submitted_and_a_lost_one_costs_no_record(campaign):
    campaign.install("sbatch", SBATCH)
    campaign.install("scancel", SCANCEL)
    campaign.env["PATH"] = f"{campaign.folder}{os.pathsep}{campaign.env['PATH']}"

    process, pid = campaign.start_and_hold("--slurm", "--interface", "lo", "--queue", "short")
    nanny = psutil.Process(pid).parents()[2]
    assert "distributed.cli.dask_worker" in nanny.cmdline()
    for member in [nanny, *nanny.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    messages = process.communicate(timeout=120)[1]

    assert process.returncode == 0, messages
    assert campaign.output.read_bytes() == campaign.single_process()
    submitted = (campaign.folder / "submitted").read_text()
    assert submitted.count("#SBATCH -p short") >= 2
    assert "tcp://127.0.0.1:" in submitted
