"""Markdown output, and the verdict on each target."""

from collections.abc import Iterable, Sequence


def figure(value: float) -> str:
    """Three significant digits, or the whole number if it has more."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1e3)} ms"


class Report:
    """Prints tables as they come, and keeps the targets for the last one."""

    def __init__(self) -> None:
        self.targets: list[list[str]] = []

    def heading(self, text: str) -> None:
        self.paragraph(f"### {text}")

    def paragraph(self, text: str) -> None:
        print(text, end="\n\n", flush=True)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        lines = [header, ["---"] * len(header), *rows]
        self.paragraph("\n".join(f"| {' | '.join(cells)} |" for cells in lines))

    def at_least(self, what: str, value: float | None, target: float, unit: str = "×") -> None:
        self._judge(what, value, unit, f"≥ {target:g}", value is not None and value >= target)

    def at_most(self, what: str, value: float | None, target: float, unit: str = "×") -> None:
        self._judge(what, value, unit, f"≤ {target:g}", value is not None and value <= target)

    def _judge(self, what: str, value: float | None, unit: str, bound: str, is_met: bool) -> None:
        if value is None:
            self.targets.append([what, "", bound + unit, "not measured"])
        else:
            verdict = "met" if is_met else "**missed**"
            self.targets.append([what, figure(value) + unit, bound + unit, verdict])

    def summary(self) -> None:
        self.heading("Targets")
        self.table(["Measure", "Result", "Target", "Verdict"], self.targets)
