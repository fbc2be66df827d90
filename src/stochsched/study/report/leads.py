"""The sentences above a study's table, which say in plain numbers what it found."""

from collections import Counter
from itertools import product

from stochsched.evaluation.ratios import Interval
from stochsched.study.config.cells import Cell
from stochsched.study.config.info import Method
from stochsched.study.paper import verdicts
from stochsched.study.paper.readings import Fit
from stochsched.study.paper.verdicts import Judgement
from stochsched.study.results.evidence import StudyResult
from stochsched.writing.numbers import listing, rounded, with_margin

# A lead gives the ratio of so many policies, and else only those of the cheapest and the dearest.
_NAMED = 4
_HOW = {
    verdicts.AGREES: "as defined",
    verdicts.INFERRED: "under the inferred reading",
    verdicts.OTHER_LP: "for another LP solution",
    verdicts.INFERRED_OTHER_LP: "under that reading for another LP solution",
}


def lead(result: StudyResult, judgements: list[Judgement], fits: list[Fit]) -> str:
    """Return the sentences that stand above a study's table.

    `judgements` are those on this study, and `fits` all that there are.
    """
    sentences = [_summary(result, judgements, fits), *_comparisons(result)]
    return " ".join(filter(None, sentences))


def _summary(result: StudyResult, judgements: list[Judgement], fits: list[Fit]) -> str:
    if result.info.search:
        return _search(result)
    if result.info.swept:
        return _sweep(_with_longest_history(result))
    if any(method.estimates for method in result.info.methods.values()):
        return _longest_history(result)
    if own := [fit for fit in fits if fit.reading == result.info.name != fit.study]:
        return _reading(result, own, fits)
    if any(j.reading for j in judgements):
        return f"{agreement(judgements)} Part of it was likely run on other instances."
    if judgements:
        sentences = [agreement(judgements), _widest_range(result, judgements) or _costs(result)]
    else:
        sentences = [_costs(result), _cheapest(result), _largest(result), _slacks(result)]
    return " ".join(filter(None, sentences))


def agreement(judgements: list[Judgement]) -> str:
    """Say how many printed values agree with ours, and how."""
    if not judgements:
        return ""
    counts = Counter(j.verdict for j in judgements if j.agrees)
    text = f"{counts.total()} of {len(judgements)} printed values agree"
    if counts.keys() <= {verdicts.AGREES}:
        return f"{text}."
    how = [f"{counts[key]} {words}" for key, words in _HOW.items() if counts[key]]
    return f"{text}: {listing(how)}."


def size(cell: Cell) -> str:
    """Name a cell's size, as machines × jobs."""
    return f"{cell['machines']}\xa0×\xa0{cell['jobs']}"


def place(cell: Cell) -> str:
    """Name a cell by its size, or else by its parameters."""
    if list(cell) == ["machines", "jobs"]:
        return size(cell)
    return ", ".join(f"{name.replace('delta', 'Δ')} = {value}" for name, value in cell.items())


def with_error(found: Interval) -> str:
    """Format a value with the margin of its interval."""
    return with_margin(found.value, found.margin, 3)


def _search(result: StudyResult) -> str:
    name = str(result.info.search)
    cell = max(result.cells, key=lambda cell: cell.ratios[f"{name}/baseline"].worst)
    return (
        f"On the worst instance found, at {place(cell.cell)}, {result.info.methods[name].label} "
        f"costs {with_error(result.single(cell, f'{name}/baseline'))} times the true optimum. "
        "A search shows how bad a policy can be, never that it is no worse."
    )


def _sweep(result: StudyResult) -> str:
    """Say where each swept policy is cheapest, and what the other policies cost."""
    info, parts = result.info, result.by_sweep()
    sentences = []
    for policy in _ranked(result):
        if policy.name not in info.swept_methods:
            continue
        point, best = min(parts, key=lambda part: part[1].average(f"{policy.name}/baseline"))
        sentences.append(
            f"{policy.label} has its lowest average at {place(point)}, where it costs "
            f"{_average(best, policy)} times as much as {_baseline(result)}."
        )
    if not sentences:
        return f"Only the baseline is swept, over {len(parts):,} settings."
    others = [policy for policy in _ranked(result) if policy.name not in info.swept_methods]
    if others and info.baseline[0] not in info.swept_methods:
        costs = [f"{_average(parts[0][1], policy)} for {policy.label}" for policy in others]
        sentences.append(f"That ratio is {listing(costs)}, whatever the setting.")
    if len(parts) > 1:
        sentences.append(
            "The instances that pick a setting flatter it, so score it anew under another seed."
        )
    return " ".join(sentences)


def _comparisons(result: StudyResult) -> list[str]:
    """Give a sentence on each pair of methods that the study compares.

    It names a winner only if the 95 % interval of their ratio lies on one side of 1.
    """
    info, sentences = result.info, []
    parts = _with_longest_history(result).by_sweep()
    for pair in info.compared:
        ours, theirs = (info.methods[name] for name in pair)
        found = [(part.average("/".join(pair)), point) for point, part in parts]
        ratio, point = min(found, key=lambda each: each[0].value)
        where = "On average"
        if set(pair) & set(info.swept_methods):
            where = f"At {place(point)}, where this ratio is lowest"
        verdict = "so these results do not separate them"
        if ratio.high < 1 - 1e-7 or ratio.low > 1 + 1e-7:
            verdict = f"so it is {'cheaper' if ratio.value < 1 else 'dearer'}"
        sentences.append(
            f"{where}, {_called(ours)} costs {with_error(ratio)} times as much as "
            f"{_called(theirs)}, {verdict}."
        )
    return sentences


def _with_longest_history(result: StudyResult) -> StudyResult:
    """Return the cells with the longest history, or all if the study has none.

    The other histories have the same instances, so an average over all has no honest error.
    """
    if not any(method.estimates for method in result.info.methods.values()):
        return result
    runs = max(int(cell.cell["history"]) for cell in result.cells)
    return StudyResult(result.info, [c for c in result.cells if c.cell["history"] == runs])


def _longest_history(result: StudyResult) -> str:
    longest = _with_longest_history(result)
    runs = longest.cells[0].cell["history"]
    sentences = [f"This is for the longest history ({runs}).", _costs(longest), _cheapest(longest)]
    return " ".join(filter(None, sentences))


def _reading(result: StudyResult, own: list[Fit], fits: list[Fit]) -> str:
    info = result.info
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


def _widest_range(result: StudyResult, judgements: list[Judgement]) -> str:
    single = [j for j in judgements if j.column == "assign" and j.most - j.least > 0.01]
    if not single:
        return ""
    widest = max(single, key=lambda j: j.most - j.least)
    cell = dict(part.split("=") for part in widest.cell.split(","))
    return (
        f"Depending on the optimal LP solution that it gets, ASSIGN(X) is anywhere from "
        f"{rounded(widest.least)} to {rounded(widest.most)} on one instance ({place(cell)})."
    )


def _ranked(result: StudyResult) -> list[Method]:
    """The policies of the table, cheapest first."""
    info = result.info
    names = dict.fromkeys(column.method for column in info.columns if not column.is_bound)
    policies = [info.methods[name] for name in names]
    return sorted(policies, key=lambda policy: result.average(f"{policy.name}/baseline"))


def _costs(result: StudyResult) -> str:
    """Say what the policies cost: an average over drawn instances, or a range over given ones."""
    if not (policies := _ranked(result)):
        return ""
    count = result.instances
    if count == 1:
        scope = "On this instance"
        value = _average
    elif count == len(result.cells):
        scope = f"On these {count:,} instances"
        value = _range
    else:
        scope = f"Averaged over {count:,} instances"
        value = _average
    first, *others = policies
    text = f"{scope}, {first.label} costs {value(result, first)} times as much as "
    text += f"{_baseline(result)}."
    if len(policies) > _NAMED:
        dearest = others[-1]
        text += f" That ratio is {value(result, dearest)} for the dearest, {dearest.label}."
    elif others:
        rest = [f"{value(result, policy)} for {policy.label}" for policy in others]
        text += f" That ratio is {listing(rest)}."
    return text


def _average(result: StudyResult, policy: Method) -> str:
    return with_error(result.average(f"{policy.name}/baseline"))


def _range(result: StudyResult, policy: Method) -> str:
    ratio = f"{policy.name}/baseline"
    ends = (result.smallest(ratio), result.largest(ratio))
    shown = (str(rounded(end.value, result.info.decimals)) for end in ends)
    return " to ".join(dict.fromkeys(shown))


def _cheapest(result: StudyResult) -> str:
    """Names a winner only if the 95 % interval of each other policy's ratio to it lies above 1."""
    policies = [policy for policy in _ranked(result) if not policy.is_bound]
    if len(policies) < 2:
        return ""
    best, *others = policies
    level = [p.label for p in others if result.average(f"{p.name}/{best.name}").low <= 1 + 1e-7]
    if level:
        return f"These results do not separate {best.label} from {listing(level)}."
    return f"{best.label} is the cheapest of these policies on average."


def _largest(result: StudyResult) -> str:
    pairs = list(product(_ranked(result), result.cells))
    if len(result.cells) == 1 or not pairs:
        return ""
    ratios = [cell.ratios[f"{policy.name}/baseline"].average for policy, cell in pairs]
    policy, cell = pairs[ratios.index(max(ratios))]
    varying = {k: v for k, v in cell.cell.items() if any(c.cell[k] != v for c in result.cells)}
    where = place(cell.cell if list(cell.cell) == ["machines", "jobs"] else varying)
    whose = f" for {policy.label}" if len(pairs) > len(result.cells) else ""
    peak = rounded(max(ratios), result.info.decimals)
    return f"Among the cells, the ratio peaks at {peak}{whose}, at {where}."


def _slacks(result: StudyResult) -> str:
    info = result.info
    bounds = dict.fromkeys(column.method for column in info.columns if column.is_bound)
    parts = [
        f"{with_error(result.average(f'baseline/{name}'))} times {_called(info.methods[name])}"
        for name in bounds
    ]
    if not parts:
        return ""
    return f"On average, {_baseline(result)} is {listing(parts)}."


def _baseline(result: StudyResult) -> str:
    info = result.info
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
