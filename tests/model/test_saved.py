"""Saved instances."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stochsched as ss
from stochsched import Instance
from stochsched.model import saved
from stochsched.model.about import About
from tests.support import LAWS, ROOT, dated_instances, examples, instances

positive = st.floats(1e-3, 1e6)
times = st.one_of(
    positive,
    st.lists(positive, min_size=1, max_size=4),
    st.builds(lambda t, p: {0: 1 - p, t: p}, positive, st.floats(0.01, 0.99)),
    st.builds(stats.weibull_min, st.sampled_from([0.7, 2]), scale=positive),
    st.builds(stats.gamma, st.sampled_from([0.5, 3]), scale=positive),
    st.sampled_from([stats.expon(1, 3), stats.poisson(2), stats.uniform(1, 2), stats.zipf(6)]),
)


@st.composite
def given_instances(draw):
    machines, jobs = draw(st.integers(1, 3)), draw(st.integers(1, 3))
    row = st.lists(times, min_size=jobs, max_size=jobs)
    weights = draw(st.lists(positive, min_size=jobs, max_size=jobs))
    release = draw(st.none() | st.lists(st.floats(0, 9), min_size=jobs, max_size=jobs))
    if draw(st.booleans()):
        return Instance.from_distributions(draw(row), weights, machines=machines, release=release)
    others = st.lists(st.none() | times, min_size=jobs, max_size=jobs)
    table = [draw(others) for _ in range(machines - 1)] + [draw(row)]
    instance = Instance.from_distributions(table, weights, release=release)
    names = draw(st.lists(st.text(), min_size=jobs, max_size=jobs, unique=True))
    return replace(
        instance, about=About(tuple(names), (), "s", ("é",), draw(st.integers(0, 2**63)))
    )


def assert_equal(a, b):
    for name in ("machines", "job_names", "machine_names", "unit", "assumed"):
        assert getattr(a, name) == getattr(b, name)
    for name, array in a.times.arrays().items():
        assert np.array_equal(array, b.times.arrays()[name]), name
    assert np.array_equal(a.weights, b.weights)
    assert np.array_equal(a.release, b.release)
    assert ss.simulate(a, "wsept", runs=2).equals(ss.simulate(b, "wsept", runs=2))


@examples(200)
@given(st.one_of(given_instances(), instances(LAWS), dated_instances(LAWS, identical=True)))
def test_every_kind_of_instance_is_saved_without_loss(tmp_path_factory, instance):
    path = tmp_path_factory.getbasetemp() / "saved.json"
    instance.save(path)
    assert_equal(instance, Instance.load(path))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ss.generate("instance3", jobs=4, delta=4),
        lambda: ss.generate("staircase", machines=10, delta=2),
        lambda: ss.read(ROOT / "examples/runs.csv"),
        lambda: ss.read(ROOT / "examples/today.csv", history=ROOT / "examples/runs.csv"),
    ],
)
def test_so_are_those_of_families_and_files_and_solve_takes_them(make, tmp_path):
    instance, path = make(), tmp_path / "any name"
    instance.save(path)
    assert_equal(instance, Instance.load(path))
    assert_equal(instance, ss.read(path))
    ours, theirs = (ss.solve(each, policies="wsept", bound="fluid") for each in (path, instance))
    assert ours.to_dict() == theirs.to_dict()
    with pytest.raises(ss.InputError, match=r"a saved instance has its .* leave out machines=2"):
        ss.solve(path, machines=2)


def documented():
    page = (ROOT / "docs/research/saved-instances.md").read_text()
    return re.findall(r"```json\n(.*?)```", page, re.DOTALL)


def test_the_documented_files_load_and_every_key_is_documented(tmp_path):
    for text in documented():
        (tmp_path / "i.json").write_text(text.replace('"machines": 2', '"machines": 2.0'))
        instance = Instance.load(tmp_path / "i.json")
    assert ss.optimum(instance).value == pytest.approx(7.2)
    page = (ROOT / "docs/research/saved-instances.md").read_text()
    assert [key for key in saved._File.model_fields if f"`{key}`" not in page] == []


def test_a_file_of_version_1_keeps_its_meaning():
    instance = Instance.load(ROOT / "tests/data/v5/instance.json")
    assert (instance.job_names, instance.weights.tolist()) == (list("abcd"), [1, 2, 3, 4])
    assert instance.survival([[0], [1]], range(4), 1.5) == pytest.approx(
        np.array([[np.exp(-0.25), 1, np.exp(-0.75), 0.5], [0.1, 0.75, 1, stats.gamma(2).sf(1.5)]])
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2, "more": 1}, "version 2 of the format.* upgrade"),
        ({"version": "1"}, "version: it should be 1"),
        ({"format": "other"}, "no saved instance"),
        ({"weight": [1, 1]}, "weight: there is no such key"),
        ({"weights": ...}, "weights: this key is missing"),
        ({"weights": [1, "2"]}, r"weights\[1\]: it should be a valid number"),
        ({"weights": [1, True]}, r"weights\[1\]"),
        ({"weights": [1, 0]}, "job 1: the weight is 0"),
        ({"weights": []}, "wrong shape"),
        ({"machines": 3}, "mean has the wrong shape"),
        ({"machines": 10**12}, "more than 50,000,000 pairs"),
        ({"mean": [[3, float("nan")], [5, 5]]}, r"mean\[0\]\[1\]: it should be a finite"),
        ({"mean": [[3, 4], [5, 5]]}, "job 1, machine 0: mean does not fit its values"),
        ({"mean": [[3, None], [5, None]]}, "no machine can run it"),
        ({"cv2": [[4, 3], [0, 0]]}, "cv2 does not fit"),
        ({"cv2": 0}, "cv2 does not fit"),
        ({"cv2": [[4, 4], [0]]}, "cv2 has the wrong shape"),
        ({"distribution": "exponential"}, "cv2 must be 1"),
        ({"distribution": "weibull"}, "'weibull' is no distribution"),
        ({"distribution": "two_point", "low": 3}, "low does not fit"),
        ({"distribution": "scipy"}, "which names no entry"),
        ({"values": ..., "chances": ...}, "values are missing"),
        ({"values": [[[21, 1], [1, 21]], [[], []]]}, "values must rise"),
        ({"chances": [[[0.9, 0.2], [0.9, 0.1]], [[], []]]}, "do not add up"),
        ({"chances": [[[1], [0.9, 0.1]], [[], []]]}, "chances do not match"),
        ({"release": [[0]]}, "release has the wrong shape"),
        ({"job_names": ["a", "a"]}, "2 different names"),
        ({"scipy": [{"name": "test", "parameters": {}}]}, "no distribution 'test'"),
        ({"scipy": [{"name": "norm", "parameters": {}}]}, "can be negative"),
        ({"scipy": [{"name": "pareto", "parameters": {"x": 1}}]}, "check its parameters"),
    ],
)
def test_a_damaged_file_gets_its_place_and_a_cure(tmp_path, change, message):
    document = json.loads(documented()[-1]) | change
    (tmp_path / "i.json").write_text(
        json.dumps({k: v for k, v in document.items() if v is not ...})
    )
    with pytest.raises(ss.InputError, match=f"i.json.*{message}"):
        Instance.load(tmp_path / "i.json")


@examples(300)
@given(st.data())
def test_no_damage_gives_anything_but_an_input_error(data):
    text = (ROOT / "tests/data/v5/instance.json").read_text()
    tokens = re.findall(r'"[^"]*"|[\d.e+-]+|\S', text)
    place = data.draw(st.integers(0, len(tokens) - 1))
    others = ["", "0", "-1", "1e400", "1e300", "9" * 400, "null", "[]", "[[]]", "{}", '"x"', "true"]
    tokens[place] = data.draw(st.sampled_from(others + tokens))
    try:
        instance = saved.from_json("file", "".join(tokens).encode(), Instance)
    except ss.InputError:
        return
    assert np.isfinite(ss.simulate(instance, "wsept", runs=2).end).all()


@pytest.mark.parametrize("content", [b"", b"\xff\x00", b"[" * 10**5, b'{"a": 1, "a": 2}', b'{"for'])
def test_what_is_no_json_is_refused(tmp_path, content):
    (tmp_path / "i.json").write_bytes(content)
    with pytest.raises(ss.InputError, match="damaged, or no JSON"):
        Instance.load(tmp_path / "i.json")


def test_what_could_not_be_loaded_is_not_saved_and_the_old_file_stays(tmp_path, monkeypatch):
    path = tmp_path / "i.json"
    Instance.from_means([[1]]).save(path)
    before = path.read_bytes()
    with pytest.raises(ss.InputError, match=r"no name in scipy.stats"):
        Instance.from_distributions([[stats.Uniform(a=1, b=2)]]).save(path)
    monkeypatch.setattr(saved, "MAX_BYTES", 50)
    for call in (Instance.from_means([[2]]).save, Instance.load):
        with pytest.raises(ss.InputError, match="which is the limit"):
            call(path)
    assert path.read_bytes() == before
