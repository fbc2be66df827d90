"""From the results on single instances to the rows of a study's files, one cell at a time."""

from collections.abc import Iterator
from itertools import chain, islice, product

import numpy as np

from stochsched.files.store import Record, load_records
from stochsched.study.columns import Column
from stochsched.study.seeds import Cell, cell_name
from stochsched.study.summary import CellSummary, Ratio

VALUE_COLUMNS = ("study", "cell", "sample", "method", "value", "stderr", "kind", "runs", "ratio")
_FIELDS = ("value", "stderr", "kind", "runs", "tied", "spread")

# For each method, each field as an array over the samples of one cell.
Results = dict[str, Record]


def results_by_cell(shards: dict[str, list[str]], samples: int) -> Iterator[Results]:
    """Reads one shard a method at a time, so memory does not grow with the study."""
    streams = {
        method: chain.from_iterable(load_records(path, _FIELDS) for path in paths)
        for method, paths in shards.items()
    }
    while True:
        results = {}
        for method, stream in streams.items():
            if not (records := list(islice(stream, samples))):
                return
            results[method] = {key: np.array([r[key] for r in records]) for key in records[0]}
        yield results


def with_baseline(results: Results, baseline: list[str]) -> Results:
    """Of several bounds, each instance takes the best."""
    best = np.max([results[name]["value"] for name in baseline], axis=0)
    return results | {"baseline": results[baseline[0]] | {"value": best}}


def value_rows(study: str, cell: Cell, results: Results) -> Iterator[list[object]]:
    name, baseline = cell_name(cell), results["baseline"]["value"]
    columns = {
        method: [*(r[key].tolist() for key in _FIELDS[:4]), (r["value"] / baseline).tolist()]
        for method, r in results.items()
        if method != "baseline"
    }
    for sample, method in product(range(len(baseline)), columns):
        yield [study, name, sample, method, *(column[sample] for column in columns[method])]


def summarise(cell: Cell, results: Results, printed: dict[str, float]) -> CellSummary:
    ratios = {
        f"{a}/{b}": _statistics(results[a], results[b], "baseline" in (a, b))
        for a, b in product(results, results)
        if a != b
    }
    return CellSummary(
        cell,
        len(results["baseline"]["value"]),
        ratios,
        [name for name, r in results.items() if r["runs"].any()],
        {name: float(r["tied"].mean()) for name, r in results.items() if "tied" in r},
        {
            name: float(r["spread"][0])
            for name, r in results.items()
            if "spread" in r and np.isfinite(r["spread"][0])
        },
        printed,
    )


def _statistics(top: Record, bottom: Record, with_percentiles: bool) -> Ratio:
    ratio = top["value"] / bottom["value"]
    # As if independent, which overstates the error: the two share their random numbers.
    noise = ratio * np.hypot(top["stderr"] / top["value"], bottom["stderr"] / bottom["value"])
    simulation = float(np.sqrt((noise**2).sum()) / len(ratio))
    sd = float(ratio.std(ddof=1)) if len(ratio) > 1 else 0.0
    ranks = np.arange(101 * with_percentiles) * (len(ratio) - 1) // 100
    return Ratio(
        average=float(ratio.mean()),
        worst=float(ratio.max()),
        least=float(ratio.min()),
        sd=sd,
        stderr=max(sd / len(ratio) ** 0.5, simulation),
        simulation_stderr=simulation,
        percentiles=np.sort(ratio)[ranks].tolist(),
    )


def table_rows(cells: list[CellSummary], columns: list[Column]) -> list[list[object]]:
    """The header and one row a cell: parameters, columns, and then their standard errors."""
    averages = [column for column in columns if column.is_mean]
    header: list[object] = [*cells[0].cell, *(column.name for column in columns), "samples"]
    header += [f"{kind}_{c.name}" for kind in ("stderr", "simulation_stderr") for c in averages]
    return [header] + [
        [
            *cell.cell.values(),
            *(cell.value(column) for column in columns),
            cell.samples,
            *(cell.ratios[column.ratio].stderr for column in averages),
            *(cell.ratios[column.ratio].simulation_stderr for column in averages),
        ]
        for cell in cells
    ]
