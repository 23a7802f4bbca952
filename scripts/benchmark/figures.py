"""A measured figure, printed as a row of a Markdown table."""

from dataclasses import dataclass

HEADER = "| Figure | Measured | Target | Measured / target | Met |\n| --- | --- | --- | --- | --- |"


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    def __str__(self) -> str:
        cells = [self.name, f"{self.value:.3g} {self.unit}" if self.value < 1000 else self._whole()]
        if target := self.at_most or self.at_least:
            is_met = self.value <= target if self.at_most else self.value >= target
            cells += [
                f"{'≤' if self.at_most else '≥'} {target:.4g}",
                f"{self.value / target:.2f}",
                "yes" if is_met else "**no**",
            ]
        return "| " + " | ".join([*cells, "", "", ""][:5]) + " |"

    def _whole(self) -> str:
        return f"{self.value:,.0f} {self.unit}"
