# What all rules share, and the inputs that depend on the config.

from snakemake.exceptions import WorkflowError
from snakemake.resources import Resources


def run_script(input, log, resources):
    """Run scripts/RULE.py on the rule's recipe."""
    from stochsched.workflow.launch import launch

    if not launch(str(input.recipe), resources.time_limit, str(log)):
        raise WorkflowError(f"the reason is above, and in {log}")


def recipe(rule, wildcards):
    return f"results/recipes/{rule}/{'.'.join(wildcards) or 'all'}.json"


def complete_rules():
    """Give every rule so far its recipe, its log and its resources."""
    pipeline.trace(workflow.rules)
    # A cluster job only reads its recipe.
    if workflow.is_main_process:
        or_exit(pipeline.write_recipes, recipe)
    for each in workflow.rules:
        wildcards = [f"{{{name}}}" for name in WILDCARDS if name in each.wildcard_names]
        each.input_modifier = each.log_modifier = each.output_modifier
        each.set_input(recipe=recipe(each.name, wildcards))
        each.set_params(recipe=pipeline.fingerprint(each.name))
        job = f"{each.name}/{'.'.join(wildcards)}" if wildcards else each.name
        each.set_log(f"results/logs/{job}.log")
        by_flag = workflow.resource_settings.overwrite_resources.get(each.name, {})
        ours = {name: value for name, value in pipeline.resources.items() if name not in by_flag}
        each.resources.update(Resources.from_mapping(ours))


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
    return tables[shard * study.entry.shard_size :][: study.entry.shard_size]


def portraits_of_study(wildcards):
    return of_search(rules.search_worst_case.output.portrait, pipeline.study(wildcards))


def result_of(study, name, shard):
    """No result of an extended study is computed twice."""
    method = study.methods[name]
    source = rules.compute_bound if method.is_bound else rules.evaluate_policy
    source = rules.solve_lp if method.use == "lp" else source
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


def of_chosen(path):
    return [path.format(study=study.name) for study in pipeline.config.chosen]


def of_explored(path):
    studies = [study for study in pipeline.config.chosen if study.explored]
    return [path.format(study=s.name, shard=k) for s in studies for k in range(len(s.shards))]


def of_printed(*paths):
    studies = [study for study in pipeline.config.chosen if study.published]
    return [path.format(study=study.name) for study in studies for path in paths]
