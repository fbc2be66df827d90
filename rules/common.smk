# What all rules share, and the inputs that depend on the config.

from snakemake.exceptions import WorkflowError


def run_script(input, log, resources):
    """Run scripts/RULE.py on the rule's recipe."""
    from stochsched.study.workflow.launch import launch

    if not launch(str(input.recipe), resources.time_limit, str(log)):
        raise WorkflowError(f"the reason is above, and in {log}")


def instances_of_shard(wildcards):
    """A study that extends another has that one's instances."""
    origin = pipeline.study(wildcards).origin
    source = rules.generate_instances if origin.entry.family else rules.read_instances
    return source.output.instances.format(study=origin.name, shard=wildcards.shard)


def of_search(path, *studies):
    return [path.format(method=s.entry.search, size=size) for s in studies for size in s.sizes]


def tables_found(wildcards):
    study, shard = pipeline.study(wildcards), int(wildcards.shard)
    tables = of_search(rules.search_worst_case.output.table, study)
    size = study.entry.shard_size
    return tables[shard * size : (shard + 1) * size]


def portraits_of_study(wildcards):
    return of_search(rules.search_worst_case.output.portrait, pipeline.study(wildcards))


def result_of(study, name, shard):
    """No result of an extended study is computed twice."""
    method = study.methods[name]
    if method.use == "lp":
        source = rules.solve_lp
    elif method.is_bound:
        source = rules.compute_bound
    else:
        source = rules.evaluate_policy
    return source.output.results.format(study=study.owner(method).name, method=name, shard=shard)


def relaxation_to_round(wildcards):
    study = pipeline.study(wildcards)
    rounds = study.methods[wildcards.method].rounds
    return result_of(study, rounds, wildcards.shard) if rounds else []


def lp_of_shard(wildcards):
    return result_of(pipeline.study(wildcards), "lp", wildcards.shard)


def results_of_study(wildcards):
    study = pipeline.study(wildcards)
    shards = range(len(study.shards))
    return [result_of(study, name, shard) for shard in shards for name in study.methods]


def closed_forms_of_study(wildcards):
    origin = pipeline.study(wildcards).origin
    costs = rules.solve_staircase.output.costs.format(study=origin.name)
    return costs if origin.has_closed_form else []


def of_staircases(path):
    studies = [study.origin for study in pipeline.config.chosen if study.has_closed_form]
    return [path.format(study=study.name) for study in studies]


def of_chosen(path):
    return [path.format(study=study.name) for study in pipeline.config.chosen]


def of_explored(path):
    studies = [study for study in pipeline.config.chosen if study.explored]
    return [path.format(study=s.name, shard=k) for s in studies for k in range(len(s.shards))]


def of_printed(*paths):
    studies = [study for study in pipeline.config.chosen if study.published]
    return [path.format(study=study.name) for study in studies for path in paths]
