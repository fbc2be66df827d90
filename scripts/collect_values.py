"""Join the values of all studies."""

import shutil

from stochsched.jobs.running import Run, run_job


def main(run: Run) -> None:
    with run.output("values") as joined:
        for number, path in enumerate(run.recipe.inputs["values"]):
            with open(path, "rb") as part:
                if number:
                    part.readline()
                shutil.copyfileobj(part, joined)


run_job(main)
