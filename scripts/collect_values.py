"""Join the values of all studies."""

import shutil

from stochsched.study.workflow.running import ScriptRun


def main(run: ScriptRun) -> None:
    with run.output("values") as joined:
        for number, path in enumerate(run.recipe.inputs["parts"]):
            with open(path, "rb") as part:
                if number:
                    part.readline()
                shutil.copyfileobj(part, joined)
