"""Compare the results with what the paper prints and claims."""

from stochsched.paper.claims import Trial, try_claims
from stochsched.paper.verdicts import Judgement, judge
from stochsched.study.evidence import load_outcomes
from stochsched.workflow.csv_text import records_csv
from stochsched.workflow.running import Run


def main(run: Run) -> None:
    results = load_outcomes(run.recipe.settings["sheets"], run.recipe.inputs["summaries"])
    judgements = []
    for outcome in results.values():
        optima = results.against_optimum(outcome.sheet)
        judgements += judge(outcome.sheet, outcome.cells, optima.cells if optima else None)
    run.write("verdicts", records_csv(Judgement, judgements))
    run.write("observations", records_csv(Trial, try_claims(results)))
