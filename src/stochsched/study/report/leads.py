"""The sentences above a study's table, which say in plain numbers what it found."""

from collections import Counter
from itertools import product

from stochsched.study.config.cells import Cell
from stochsched.study.config.info import Method
from stochsched.study.paper import verdicts
from stochsched.study.paper.readings import Fit
from stochsched.study.paper.verdicts import Judgement
from stochsched.study.results.evidence import Interval, StudyResult
from stochsched.writing.numbers import listing, rounded

# A lead gives the ratio of so many policies, and else only those of the cheapest and the dearest.
_NAMED = 4
_HOW = {
    verdicts.AGREES: "as defined",
    verdicts.INFERRED: "under the inferred reading",
    verdicts.OTHER_LP: "for another LP solution",
    verdicts.INFERRED_OTHER_LP: "under that reading for another LP solution",
}


def lead(outcome: StudyResult, judgements: list[Judgement], fits: list[Fit]) -> str:
    """`judgements` are those on this study, and `fits` all that there are."""
    if outcome.info.search:
        return _search(outcome)
    if any(method.estimates for method in outcome.info.methods.values()):
        return _longest_history(outcome)
    if own := [fit for fit in fits if fit.reading == outcome.info.name != fit.study]:
        return _reading(outcome, own, fits)
    if any(j.reading for j in judgements):
        return f"{agreement(judgements)} Part of it was likely run on other instances."
    if judgements:
        sentences = [agreement(judgements), _widest_range(outcome, judgements) or _costs(outcome)]
    else:
        sentences = [_costs(outcome), _cheapest(outcome), _largest(outcome), _slacks(outcome)]
    return " ".join(filter(None, sentences))


def agreement(judgements: list[Judgement]) -> str:
    if not judgements:
        return ""
    counts = Counter(j.verdict for j in judgements if j.agrees)
    said = f"{counts.total()} of {len(judgements)} printed values agree"
    if counts.keys() <= {verdicts.AGREES}:
        return f"{said}."
    how = [f"{counts[key]} {words}" for key, words in _HOW.items() if counts[key]]
    return f"{said}: {listing(how)}."


def size(cell: Cell) -> str:
    return f"{cell['machines']}\xa0×\xa0{cell['jobs']}"


def place(cell: Cell) -> str:
    if list(cell) == ["machines", "jobs"]:
        return size(cell)
    return ", ".join(f"{name.replace('delta', 'Δ')} = {value}" for name, value in cell.items())


def with_error(found: Interval) -> str:
    margin = rounded(found.high - found.value, 3)
    value = rounded(found.value, 3)
    return f"{value}\xa0±\xa0{margin}" if margin else str(value)


def _search(outcome: StudyResult) -> str:
    name = str(outcome.info.search)
    cell = max(outcome.cells, key=lambda cell: cell.ratios[f"{name}/baseline"].worst)
    return (
        f"On the worst instance found, at {place(cell.cell)}, {outcome.info.methods[name].label} "
        f"costs {with_error(outcome.single(cell, f'{name}/baseline'))} times the true optimum. "
        "A search shows how bad a policy can be, never that it is no worse."
    )


def _longest_history(outcome: StudyResult) -> str:
    """The other histories have the same instances, so an average over all has no honest error."""
    runs = max(int(cell.cell["history"]) for cell in outcome.cells)
    longest = StudyResult(outcome.info, [c for c in outcome.cells if c.cell["history"] == runs])
    sentences = [f"This is for the longest history ({runs}).", _costs(longest), _cheapest(longest)]
    return " ".join(filter(None, sentences))


def _reading(outcome: StudyResult, own: list[Fit], fits: list[Fit]) -> str:
    info = outcome.info
    own = [fit for fit in own if fit.column.split("_", 1)[-1] in info.reading]
    columns = {(fit.study, fit.column) for fit in own}
    text = sum(f.agree for f in fits if f.reading == f.study and (f.study, f.column) in columns)
    labels = listing([info.methods[name].label for name in info.reading])
    adopted = any(fit.adopted == "yes" for fit in own)
    return (
        f"Of {sum(fit.values for fit in own)} printed values of {labels}, "
        f"{sum(fit.agree for fit in own)} agree with these instances and {text} with those of the "
        f"text, with our LP solution. The reading is {'adopted' if adopted else 'rejected'}."
    )


def _widest_range(outcome: StudyResult, judgements: list[Judgement]) -> str:
    single = [j for j in judgements if j.column == "assign" and j.most - j.least > 0.01]
    if not single:
        return ""
    widest = max(single, key=lambda j: j.most - j.least)
    cell = dict(part.split("=") for part in widest.cell.split(","))
    return (
        f"Depending on the optimal LP solution that it gets, ASSIGN(X) is anywhere from "
        f"{rounded(widest.least)} to {rounded(widest.most)} on one instance ({place(cell)})."
    )


def _ranked(outcome: StudyResult) -> list[Method]:
    """The policies of the table, cheapest first."""
    info = outcome.info
    names = dict.fromkeys(column.method for column in info.columns if not column.is_bound)
    policies = [info.methods[name] for name in names]
    return sorted(policies, key=lambda policy: outcome.average(f"{policy.name}/baseline"))


def _costs(outcome: StudyResult) -> str:
    """An average where instances are drawn. Over a few that are given, a range says more."""
    if not (policies := _ranked(outcome)):
        return ""
    count = sum(cell.samples for cell in outcome.cells)
    if count == 1:
        scope, value = "On this instance", _average
    elif count == len(outcome.cells):
        scope, value = f"On these {count:,} instances", _range
    else:
        scope, value = f"Averaged over {count:,} instances", _average
    first, *others = policies
    said = f"{scope}, {first.label} costs {value(outcome, first)} times as much as "
    said += f"{_baseline(outcome)}."
    if len(policies) > _NAMED:
        dearest = others[-1]
        said += f" That ratio is {value(outcome, dearest)} for the dearest, {dearest.label}."
    elif others:
        rest = [f"{value(outcome, policy)} for {policy.label}" for policy in others]
        said += f" That ratio is {listing(rest)}."
    return said


def _average(outcome: StudyResult, policy: Method) -> str:
    return with_error(outcome.average(f"{policy.name}/baseline"))


def _range(outcome: StudyResult, policy: Method) -> str:
    ratio = f"{policy.name}/baseline"
    ends = (outcome.smallest(ratio), outcome.largest(ratio))
    shown = (str(rounded(end.value, outcome.info.decimals)) for end in ends)
    return " to ".join(dict.fromkeys(shown))


def _cheapest(outcome: StudyResult) -> str:
    """Names a winner only if the 95 % interval of each other policy's ratio to it lies above 1."""
    policies = [policy for policy in _ranked(outcome) if not policy.is_bound]
    if len(policies) < 2:
        return ""
    best, *others = policies
    level = [p.label for p in others if outcome.average(f"{p.name}/{best.name}").low <= 1 + 1e-7]
    if level:
        return f"These results do not separate {best.label} from {listing(level)}."
    return f"{best.label} is the cheapest of these policies on average."


def _largest(outcome: StudyResult) -> str:
    pairs = list(product(_ranked(outcome), outcome.cells))
    if len(outcome.cells) == 1 or not pairs:
        return ""
    ratios = [cell.ratios[f"{policy.name}/baseline"].average for policy, cell in pairs]
    policy, cell = pairs[ratios.index(max(ratios))]
    varying = {k: v for k, v in cell.cell.items() if any(c.cell[k] != v for c in outcome.cells)}
    where = place(cell.cell if list(cell.cell) == ["machines", "jobs"] else varying)
    whose = f" for {policy.label}" if len(pairs) > len(outcome.cells) else ""
    peak = rounded(max(ratios), outcome.info.decimals)
    return f"Among the cells, the ratio peaks at {peak}{whose}, at {where}."


def _slacks(outcome: StudyResult) -> str:
    info = outcome.info
    bounds = dict.fromkeys(column.method for column in info.columns if column.is_bound)
    parts = [
        f"{with_error(outcome.average(f'baseline/{name}'))} times {_called(info.methods[name])}"
        for name in bounds
    ]
    if not parts:
        return ""
    return f"On average, {_baseline(outcome)} is {listing(parts)}."


def _baseline(outcome: StudyResult) -> str:
    info = outcome.info
    if len(info.baseline) > 1:
        return f"the {info.baseline_label}"
    return _called(info.methods[info.baseline[0]])


def _called(method: Method) -> str:
    """As a sentence names it: Greedy, the optimum, the LP bound."""
    if not method.is_bound:
        return f"the policy “{method.label}”" if method.label.islower() else method.label
    if method.name != method.use:
        return f"the bound “{method.label}”"
    if method.is_optimum or method.label.endswith("bound"):
        return f"the {method.label}"
    return f"the {method.label} bound"
