"""The columns of a study's table, and the names that its CSV file gives them."""

from typing import NamedTuple


class Column(NamedTuple):
    """`statistic` is empty where a cell is a single instance."""

    statistic: str
    method: str
    is_bound: bool = False

    @property
    def name(self) -> str:
        return "_".join(filter(None, [self.statistic, "slack" * self.is_bound, self.method]))

    @property
    def ratio(self) -> str:
        """A policy lies above the baseline and a bound below, so both ratios are at least 1."""
        return f"baseline/{self.method}" if self.is_bound else f"{self.method}/baseline"
