"""What the stream costs: stages against their arithmetic, and a pass-through against jq."""

from functools import partial

from bench.measure import BenchError, best_of, pipe
from bench.report import Report, duration, figure
from bench.setting import ORDINARY, REALISTIC, STAGES, Setting

MOST_OVER_ARITHMETIC = 3
JQ_TARGET = 5
JQ_RECORDS = 20


def run(setting: Setting, report: Report) -> None:
    report.heading("The cost of the stream")
    _binary(setting, report)
    _ndjson(setting, report)


def _binary(setting: Setting, report: Report) -> None:
    lines = setting.kernel_results("arithmetic")
    arithmetic = {line["stage"]: line["seconds"] for line in lines if line["samples"] == ORDINARY}
    count, runs = setting.plan.records, min(setting.plan.runs, 3)
    source = setting.folder / "simulated.bin"
    flags = ["--samples", str(ORDINARY), "--count", str(count), "--binary", *REALISTIC]
    pipe([setting.tool("occ-simulate", *flags)], sink=source)

    rows, ratios = [], []
    for name in STAGES[1:]:
        if name not in arithmetic:
            raise BenchError(f"the Rust benchmark has no arithmetic for {name}")
        stage = [setting.tool(name, "--binary", "--jobs", "1")]
        seconds = best_of(runs, partial(pipe, stage, source)) / count
        ratio = seconds / arithmetic[name]
        rows.append([name, duration(seconds), duration(arithmetic[name]), f"{figure(ratio)}×"])
        ratios.append((ratio, name))
        if name != STAGES[-1]:
            output = setting.folder / f"{name}.bin"
            pipe(stage, source, output)
            source = output
    report.table(["Stage", "A record in `--binary`", "Its arithmetic", "Ratio"], rows)
    ratio, name = max(ratios)
    what = f"A stage in `--binary`: time over its arithmetic (worst: {name})"
    report.at_most(what, ratio, MOST_OVER_ARITHMETIC)


def _ndjson(setting: Setting, report: Report) -> None:
    source, runs = setting.folder / "profiles.ndjson", min(setting.plan.runs, 3)
    pipe(setting.stages(setting.volume(ORDINARY)), sink=source)
    source.write_bytes(source.read_bytes() * min(setting.plan.records, JQ_RECORDS))
    megabytes = source.stat().st_size / 1e6

    commands = {
        "occ-select": setting.tool("occ-select"),
        "occ-select --jobs 1": setting.tool("occ-select", "--jobs", "1"),
        "jq -c .": ["jq", "-c", "."],
    }
    times = {name: best_of(runs, partial(pipe, [c], source)) for name, c in commands.items()}
    rows = [[f"`{name}`", duration(s), figure(megabytes / s)] for name, s in times.items()]
    report.table([f"Pass-through of {megabytes:.0f} MB", "Time", "MB/s"], rows)
    gain = times["jq -c ."] / times["occ-select"]
    report.at_least("An NDJSON pass-through: speed over `jq -c .`", gain, JQ_TARGET)
