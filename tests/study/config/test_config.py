import pytest
import yaml
from snakemake.utils import update_config

from stochsched.errors import InputError
from stochsched.study.config.loading import load_config
from stochsched.study.config.syntax import check_syntax
from stochsched.study.paper.printed import printed_rows
from tests.support import shipped_config


def config_with(override=""):
    config = shipped_config()
    update_config(config, yaml.safe_load(override) or {})
    return load_config(config)


@pytest.mark.parametrize("number", range(1, 8))
def test_the_studies_have_the_rows_and_columns_of_the_printed_tables(number):
    study, rows = config_with().studies[f"table{number}"], printed_rows(f"table{number}")
    assert [list(cell.values()) for cell in study.cells] == [list(r.values())[:2] for r in rows]
    assert [*study.cells[0], *(column.name for column in study.columns)] == list(rows[0])
    assert study.samples == (100 if number in (1, 2, 5) else 1)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("solvr: cbc", 'solvr: "solvr" is not a known key; did you mean "solver"'),
        ("solver: gurobi", "solver: 'gurobi' cannot be used; it should be 'cbc' or 'highs'"),
        ("step: 0", "step: 0 cannot be used; it should be greater than 0"),
        ("run: table9", 'run: "table9" is not a known study'),
        ("studies: {table5: {sample: 3}}", 'table5.sample: .* did you mean "samples"'),
        ("studies: {table5: {samples: 0}}", "table5.samples: 0 cannot be used"),
        ("studies: {table5: {samples: yes}}", "should be a number"),
        ("studies: {table5: {methods: [gredy]}}", 'did you mean "greedy"'),
        ("studies: {table5: {methods: [greedy, greedy]}}", "listed twice"),
        ("studies: {table5: {baseline: [lp, greedy]}}", "one method, or several bounds"),
        ("studies: {table5: {family: instance9}}", "not a known family"),
        ("studies: {table5: {grid: {machines: 2}}}", 'needs "jobs"'),
        ("studies: {table5: {grid: {machines: 2, job: 2}}}", 'did you mean "jobs"'),
        ("studies: {table5: {grid: {machines: 2.5, jobs: 2}}}", "grid.machines: 2.5 cannot"),
        ("studies: {table5: {grid: {machines: 2, jobs: []}}}", "the list is empty"),
        ("studies: {table5: {grid: {machines: 2, jobs: [2, 2.0]}}}", "listed twice"),
        ("studies: {table5: {grid: {machines: 100000, jobs: 100000}}}", "at most 50,000,000"),
        ("studies: {table6: {grid: {machines: 3, jobs: 3}}}", "multiple of 2"),
        ("studies: {table3: {grid: {machines: 3, jobs: 8}}}", "cell machines=3,jobs=8"),
        ("studies: {table5: {figure: {x: k}}}", "figure.x"),
        ("studies: {table5: {published: table8}}", "not a known table"),
        ("studies: {a/b: {baseline: lp, methods: greedy}}", "a name starts with a letter"),
        ("studies: {new: {family: instance4}}", "new.baseline: this key is missing"),
        ("studies: {optimum5: {samples: 3}}", "this comes from table5"),
        ("studies: {table5: null}", "table5: it is null, but optimum5 extends it"),
        ("studies: {a: {files: x, machines: 0, baseline: lp, methods: lp}}", "a: machines: 0 is"),
        ("studies: {table5: {guarantees: true}}", "need delta"),
        ("methods: {x: absent.py:f}", "methods.x: absent.py: cannot read it"),
        ("studies: {table5: {step: fine}}", "table5.step: 'fine' cannot be used"),
        ("studies: {table5: {cv: 2}}", "it does not go with family"),
        ("studies: {new: {baseline: lp, methods: greedy}}", "a family, files, extends or"),
        ("studies: {table5: {weights: normal}}", "weights.law: 'normal' cannot be used"),
        ("studies: {table5: {weights: {hi: 2}}}", 'weights.hi: .* did you mean "high"'),
        ("studies: {table5: {weights: {low: 2}}}", "low should be at most high"),
        ("studies: {table5: {weights: integers}}", "whole numbers from 1"),
        ("studies: {table5: {reading: wsept}}", "not a known method of this study"),
        ("studies: {nested: {closed_form_above: 5}}", "only for the family staircase"),
        ("studies: {ladder: {methods: replan}}", "replan has no closed form, .* without a speedup"),
        ("studies: {ladder: {weights: uniform}}", "a ladder without a speedup has its own"),
        ("studies: {ladder: {guarantees: wsept}}", "wsept is no method of this study with a"),
        ("studies: {ladder_built: {grid: {delta: 1, lag: 1, rounds: 40, speedup: 2}}}", "fewer r"),
        ("studies: {table5: {replications: 2}}", "does not go with closed forms or a printed"),
        ("studies: {staircase: {weights: uniform}}", "with its own weights"),
        ("studies: {staircase: {methods: replan}}", "replan has no closed form, .* above 100"),
        ("studies: {staircase: {closed_form_above: null}}", "may be at most 50,000,000"),
        ("studies: {staircase: {grid: {delta: 0}}}", "grid.delta: 0 cannot be used"),
        ("studies: {nested: {reading: greedy}}", "needs a printed table"),
        ("studies: {table5: {rounds: greedy}}", "table5.rounds: .* not a known relaxation"),
        ("studies: {worst_greedy: {samples: 2}}", "does not go with search"),
        ("studies: {worst_greedy: {search: lp}}", "it must be a policy"),
        ("studies: {worst_greedy: {baseline: lp}}", "against the optimum"),
        ("studies: {a: {search: greedy, grid: {machines: 2, jobs: 4}}}", "greedy-2x4.csv too"),
        ("studies: {worst_greedy: {grid: {machines: 2, jobs: 3, delta: -1}}}", "grid.delta: -1 "),
        ("my_dpi: 200", r"not a known key.* of your own, write user: \{my_dpi: 200\}"),
        ("samples: 10", r"For a study, write studies: \{NAME: \{samples: 10\}\}"),
        ('methods: {x: {use: lp, label: "$\\theta$", math: true}}', "use single quotes"),
        ("studies: {optimum5: {seed: 1}}", "seed: this comes from table5"),
        ("studies: {table5: {sweep: {anneal: [1]}}}", "does not go with .* a printed table"),
        ("studies: {optimum5: {sweep: {aneal: [1]}}}", 'did you mean "anneal"'),
        ("studies: {optimum5: {sweep: {anneal: [1, -1]}}}", "sweep.anneal: -1 cannot be used"),
        ("studies: {optimum5: {sweep: {anneal: [1, 1]}}}", "1 is listed twice"),
        ("studies: {optimum5: {sweep: {anneal: []}}}", "the list is empty"),
        ("studies: {optimum5: {sweep: {anneal: [[1]]}}}", "a finite number or a word"),
        ("studies: {table5: {compare: [[greedy, wsept]]}}", '"wsept" is not a known method of'),
        ("studies: {table5: {compare: [[greedy]]}}", "compare: it should be pairs"),
        ("studies: {table5: {compare: [greedy, greedy]}}", "greedy stands beside itself"),
        ("studies: {table5: {figure: {log: z}}}", "figure.log.*'z' cannot be used"),
        ("methods: {x: {use: lp, label: '$a', math: true}}", "x.label: a formula has no end"),
        ("studies: {table5: {title: '$\\input{a}$', math: true}}", "title: .* cannot be set"),
        ("studies: {new: {files: no.csv, baseline: lp, methods: greedy}}", 'no file "no.csv"'),
        ("studies: {table5: {methods: [own.py:f]}}", "under the top-level key methods"),
        ("studies: {variability: {baseline: optimum}}", "delta=1: the exact optimum needs"),
        ("studies: {table5: {methods: plan_plain}}", "plan_plain plans from past runs"),
        ("studies: {history_length: {history: [2, 2]}}", "history: a number is listed twice"),
        ("studies: {history_length: {history: 0}}", "history.*: 0 cannot be used"),
        ("studies: {release_load: {history: 2}}", "history: it does not go with release dates"),
        ("studies: {nested: {history: 2}}", "none of them plans from the history"),
        ("methods: {x: {use: replan, estimates: plain}}", "replan makes no fixed plan"),
        ("methods: {x: {use: lp, estimates: plain}}", "lp makes no fixed plan"),
        ("methods: {plan_plain: {rounds: lp}}", "would give the true means away"),
        ("methods: {greedy: wsept}", "built in"),
        ("methods: {x: {use: greedy, step: 2}}", "only lp has a time step"),
        ("methods: {x: {use: assign, rounds: greedy}}", "not a known relaxation"),
        ("methods: {x: {use: list_scheduling, options: {order: lpt}}}", "not a known order"),
    ],
)
def test_a_fault_gets_one_message_with_its_place(override, message):
    with pytest.raises(InputError, match=message) as error:
        config_with(override)
    assert "\n" not in str(error.value)


def test_numbers_may_arrive_as_text():
    study = config_with("studies: {table4: {samples: '3', grid: {jobs: '20', delta: 1e1}}}").studies
    assert (study["table4"].samples, study["table4"].cells) == (3, [{"jobs": 20, "delta": 10}])


def test_a_number_with_an_exponent_is_a_number():
    config = config_with("{runs: 1e3, methods: {x: {use: local_search, options: {anneal: 1e3}}}}")
    assert (config.file.runs, config.file.methods["x"].options) == (1000, {"anneal": 1000})


def test_a_method_keeps_a_name_that_was_built_in_only_later():
    config = config_with("{methods: {hedge: wsept}, studies: {table4: {methods: [hedge]}}}")
    assert config.studies["table4"].methods["hedge"].use == "wsept"


def test_each_delta_of_a_search_has_files_of_its_own():
    search = "{search: wsept, grid: {machines: 2, jobs: 3, delta: [0.5, 4]}}"
    assert config_with(f"studies: {{a: {search}}}").studies["a"].sizes == [
        "2x3_delta0p5",
        "2x3_delta4",
    ]


def test_null_removes_a_study_and_a_study_overrides_the_top_level():
    studies = config_with("{runs: 70, studies: {table4: null}}").studies
    assert "table4" not in studies
    assert (studies["table3"].entry.runs, studies["table2"].entry.runs) == (70, 50)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("studies: {a: 1}\nseed: 1\nstudies: {b: 2}", 'line 3: "studies" stands twice'),
        ("seed: 1\nstudies: {a: {files: x.csv}\n", "line 2: .*check brackets"),
    ],
)
def test_a_fault_in_the_yaml_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=f"mine.yaml, {message}"):
        check_syntax(tmp_path / "mine.yaml")


@pytest.mark.parametrize(
    ("data", "message"), [(b"", "no settings"), ("a: 1".encode("utf-16"), "UTF-8")]
)
def test_an_unreadable_config_is_named(tmp_path, data, message):
    (tmp_path / "mine.yaml").write_bytes(data)
    with pytest.raises(InputError, match=f"mine.yaml: .*{message}"):
        check_syntax(tmp_path / "mine.yaml")
