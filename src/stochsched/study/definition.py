"""The studies of a checked config."""

from dataclasses import dataclass
from pathlib import Path

from stochsched.catalogue import GUARANTEES
from stochsched.locations import PUBLISHED
from stochsched.study.columns import GUARANTEE, PRINTED_LOSS, Column
from stochsched.study.printed import printed_rows
from stochsched.study.schema import ConfigFile, StudyEntry
from stochsched.study.seeds import Cell
from stochsched.study.sheet import Method, Sheet


@dataclass(frozen=True)
class Study:
    """`methods` holds the baseline, the listed methods, and the relaxations that they round."""

    name: str
    entry: StudyEntry
    family: str
    cells: list[Cell]
    samples: int
    methods: dict[str, Method]
    parent: "Study | None" = None

    @property
    def origin(self) -> "Study":
        """The study that draws the instances."""
        return self.parent.origin if self.parent else self

    def owner(self, method: Method) -> "Study":
        """The study that computes a method: no result of an extended study is computed twice."""
        if self.parent:
            earlier = self.parent.owner(method)
            needed = [method.name, *filter(None, [method.rounds])]
            if all(earlier.methods.get(name) == self.methods.get(name) for name in needed):
                return earlier
        return self

    @property
    def splits(self) -> str | None:
        """The printed table whose ratios to the LP this study splits into slack and loss."""
        if self.parent and self.parent.entry.baseline == ["lp"] and "lp" in self.methods:
            return self.parent.entry.published if self.entry.baseline == ["optimum"] else None
        return None

    @property
    def statistics(self) -> list[str]:
        """Empty where a cell is one instance, and so one number a method."""
        return list(self.entry.statistics or (["average", "worst"] if self.samples > 1 else []))

    @property
    def columns(self) -> list[Column]:
        """Those of the printed table come first, in its order."""
        columns = [
            Column(statistic, name, self.methods[name].is_bound)
            for statistic in self.statistics or [""]
            for name in self.entry.methods
        ]
        if self.splits:
            printed = [name.removeprefix("average_") for name in printed_rows(self.splits)[0]]
            columns += [
                Column(PRINTED_LOSS, name) for name in self.entry.methods if name in printed
            ]
        if self.entry.guarantees:
            columns += [
                Column(GUARANTEE, name) for name in self.entry.methods if name in GUARANTEES
            ]
        header = self.printed_header
        return sorted(columns, key=lambda c: header.index(c.name) if c.name in header else 99)

    @property
    def printed_header(self) -> list[str]:
        return list(printed_rows(self.entry.published)[0]) if self.entry.published else []

    @property
    def sheet(self) -> Sheet:
        entry = self.entry
        return Sheet(
            name=self.name,
            title=entry.title or self.name,
            caption=entry.caption,
            family=self.family,
            methods=self.methods,
            baseline=entry.baseline,
            columns=self.columns,
            published=entry.published,
            extends=entry.extends,
            splits=self.splits,
            layout=entry.layout,
            decimals=entry.decimals,
            x=entry.figure.x,
            panels=entry.figure.panels,
        )

    @property
    def published(self) -> Path | None:
        return PUBLISHED / f"{self.entry.published}.csv" if self.entry.published else None


@dataclass(frozen=True)
class Config:
    file: ConfigFile
    studies: dict[str, Study]

    @property
    def chosen(self) -> list[Study]:
        """The studies that the default target builds."""
        return [s for name, s in self.studies.items() if name in (self.file.run or self.studies)]
