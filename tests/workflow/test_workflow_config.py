"""Reading the configuration: what is accepted, what is refused, and the runs that follow."""

import re

import pytest
import yaml

from rarematrix import InputError, _yaml
from rarematrix._inputs import read_yaml
from rarematrix._workflow import config, cost
from rarematrix._workflow.grid import Grid


def plan(*texts):
    return Grid(config.parse(config.merge(map(_yaml.load, texts))))


def jobs(*texts):
    made = plan(*texts)
    return {name: made.job(name) for name in made.runs}


def series(text):
    return f"probabilities: {{{text}}}"


@pytest.mark.parametrize(
    "text",
    [
        "sparse-fixed: {sizes: [8, 4, 8], gamma: [3, 3.0], error: 1e-1, max_steps: 1e6}",
        "Sparse_Fixed: {sizes: '[4, 8]', gamma: '3', error: '0.1', max_steps: '1000000'}",
        "sparse-fixed: {ensemble: SPARSE-FIXED, sizes: '4,8', gamma: 3.0, max_steps: 1.0e+6}",
        "sparse-fixed: {sizes: ['4', 8.0], gamma: ['3'], below: 0, max_steps: 1e6, above: null}",
        "sparse-fixed: {sizes: [004, 008], gamma: 03, max_steps: 01000000}",
        "sparse-fixed: {sizes: [+4, 0x8], gamma: 3., error: .1, max_steps: 1_000_000}",
        "sparse-fixed: {sizes: ['04', '0x8'], gamma: '03', max_steps: '1_000_000'}",
    ],
)
def test_spellings_give_the_same_jobs(text):
    plain = "sparse-fixed: {sizes: [4, 8], gamma: 3, error: 0.1, max_steps: 1000000}"
    assert jobs(series(text)) == jobs(series(plain))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("probabilites: {}", "unknown key 'probabilites'; did you mean 'probabilities'?"),
        ("sizes: [4]", "sizes: this key belongs to a series"),
        ("probabilities: [goe]", "probabilities: ['goe'] is not a block"),
        ("seed: 1", "there is no series"),
        (series("goe: 4"), "probabilities.goe: 4 is not a block"),
        (series("goe: {error: 0.1}"), "probabilities.goe: the key 'sizes' is missing"),
        (series("goe: {sizes: 4, eror: 1}"), "unknown key 'eror'; did you mean 'error'?"),
        (series("unifrom: {sizes: 4}"), "'unifrom' is not known; did you mean 'uniform'?"),
        (series("goe: {sizes: 4}, GOE: {sizes: 6}"), "'GOE' repeats the series 'goe'"),
        (series("../goe: {sizes: 4}"), "'../goe' cannot name a series"),
        (series("goe: {sizes: []}"), "goe.sizes: the list is empty"),
        (series("goe: {sizes: [4, 0]}"), "goe.sizes: 0 is not a whole number from 1"),
        (series("goe: {sizes: -4}"), "goe.sizes: -4 is not a whole number from 1"),
        (series("goe: {sizes: 4.5}"), "goe.sizes: 4.5 is not a whole number"),
        (series("goe: {sizes: 1e6}"), "goe.sizes: '1e6' is not a whole number from 1 to"),
        (series("goe: {sizes: .nan}"), "goe.sizes: nan is not finite"),
        (series("goe: {sizes: .inf}"), "goe.sizes: inf is not finite"),
        *(
            (series(f"goe: {{sizes: {text}}}"), "each value that you want, as in [4, 30]")
            for text in ("4:30", "[4:30]", "[2, 4:30]", "4:2:30", "4:30:2", "4-30", "4..30")
        ),
        (series("goe: {sizes: 4, fit_range: 4:30}"), "as in [4, 30]"),
        (series("sparse-fixed: {sizes: 300, gamma: 1:2.5}"), "as in [1, 2.5]"),
        (series("goe: {sizes: 4, below: -1:30}"), "below: '-1:30' is not a number"),
        (series("goe: {sizes: 4, error: {10:0.01}}"), "put a space after a key's colon"),
        (series("goe: {sizes: 4, error: {10: 0.1, 010: 1}}"), "'010' repeats the size 10"),
        (series("goe: {sizes: 4}") + "\nseed: 2024-13-05", "seed: '2024-13-05' is not a number"),
        (series("goe: {sizes: 4}") + "\nfigures: off", "figures: 'off' is no folder"),
        (series("goe: {sizes: yes}"), "goe.sizes: True is not a number"),
        (series(f"goe: {{sizes: {[4] * 1001}}}"), "has 1001 values; give at most 1000"),
        (series(f"goe: {{sizes: {[*range(1, 101)]}, replicas: 200}}"), "make 20000 runs"),
        (series("goe: {sizes: 4, error: 0}"), "goe.error: 0 is too small"),
        (series("goe: {sizes: 4, error: {0.1: 4}}"), "before the colon): '0.1' is not a whole"),
        (series("goe: {sizes: 4, below: 1, above: 2}"), "both below: 1 and above: 2"),
        (series("goe: {sizes: 4, fit_range: [8, 4]}"), "fit_range: [8, 4] is not a range"),
        (series("goe: {sizes: 4, statistic: spacings}"), "did you mean 'spacing'?"),
        (series("goe: {sizes: 4, gamma: 3}"), "gamma"),
        (series("sparse-fixed: {sizes: 4}"), "gamma"),
        (series("sparse-fixed: {sizes: 5, gamma: 4}"), "probabilities.sparse-fixed: gamma"),
        (series("sparse-fixed: {sizes: 8, gamma: '2,5'}"), "write 2.5 or [2, 5]"),
        (series("mine: {sizes: 4, diagonal: {constant: 1}}"), "off_diagonal"),
        (series("mine: {sizes: 4, ensemble: absent.yaml}"), "cannot read absent.yaml"),
        (series("mine: {sizes: 4, ensemble: goe, diagonal: 1}"), "either the name or the laws"),
        (series("goe: {sizes: 4, diagonal: {constant: 1}}"), "give yours another name"),
        ("densities: {goe: {sizes: 4, depth: 2}}", "densities.goe.depth: 2 is not a probability"),
        (series("goe: {sizes: 4}") + "\ndensities: {goe: {sizes: 4}}", "rename one"),
        (series("goe: {sizes: 4}") + "\nresults: 'a{b}'", "results: 'a{b}' cannot name a folder"),
        (series("goe: {sizes: 4}") + "\nredo: goe", "write redo=12 or redo=goe:12"),
        (series("goe: {sizes: 4}") + "\nredo: 'geo:4'", "did you mean 'goe'?"),
        (series("sparse-fixed: {sizes: 4, gamma: 4}") + "\nredo: 5", "redo: sparse-fixed:"),
    ],
    ids=lambda value: value[:60],
)
def test_mistake_is_named(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(text)


def test_leading_zeros_are_decimal():
    made = plan(series("goe: {sizes: [008, 010, 012], error: {010: 0.2, 012: 0.3}, below: -010}"))
    assert {run.size: run.error for run in made.runs.values()} == {8: 0.2, 10: 0.2, 12: 0.3}
    assert "--below=-10.0" in made.job("goe/N8").arguments


@pytest.mark.parametrize("seed", ["018446744073709551615", "'18_446_744_073_709_551_615'"])
def test_long_seed_is_not_rounded(seed):
    assert plan(series("goe: {sizes: 4}"), f"seed: {seed}").runs["goe/N4"].base_seed == 2**64 - 1


@pytest.mark.parametrize("name", ["010", "1.10", "2024-01-05", "0x10"])
def test_names_stay_as_typed(name):
    made = plan(f"results: {name}\n" + series(f"{name}: {{ensemble: goe, sizes: 4}}"))
    assert str(made.run_file(f"{name}/N4")) == f"{name}/runs/{name}/N4.npz"
    assert list(made.series) == [name]


def test_anchors_share_settings():
    shared = series("goe: &grid {sizes: 4, error: 0.2}, on: {<<: *grid, ensemble: gue, sizes: 010}")
    assert {name: run.error for name, run in plan(shared).runs.items()} == {
        "goe/N4": 0.2,
        "on/N10": 0.2,
    }


def test_anchor_that_overrides_its_own_merge_can_be_merged_at_any_depth():
    text = "a: {b: {c: &one {x: 1, y: 1}, d: &two {<<: *one, x: 2}}}\ne: {<<: *two, y: 3}"
    assert _yaml.load(text) == yaml.safe_load(text)
    with pytest.raises(yaml.YAMLError, match="line 2 repeats the key 'y'"):
        _yaml.load(text.replace("y: 3", "y: 3, y: 4"))


@pytest.mark.parametrize("word", ["no", "Off", "'false'", "'False'", "'no'"])
def test_spellings_of_false_give_the_same_jobs(word):
    text = "mine: {sizes: 4, diagonal: 0, off_diagonal: [-1, 1], symmetric: %s}"
    assert jobs(series(text % word)) == jobs(series(text % "false")) != jobs(series(text % "true"))


def test_later_layer_replaces_a_value_whole_and_null_removes():
    made = plan(
        series("goe: {sizes: [4, 8, 12], error: {4: 0.01, 8: 0.02}}, uniform: {sizes: 4}"),
        series("GOE: {error: {8: 0.05, 10: 0.3}}, uniform: 'null'"),
    )
    errors = {name: run.error for name, run in made.runs.items()}
    assert errors == {"goe/N4": 0.05, "goe/N8": 0.05, "goe/N12": 0.3}


def test_ensemble_file_gives_the_same_jobs_as_its_block(tmp_path):
    laws = "diagonal: {constant: -2}, off_diagonal: {scipy: laplace, scale: 0.5}"
    (tmp_path / "my.yaml").write_text(f"{{{laws}}}")
    from_file = series(f"mine: {{sizes: 4, ensemble: '{tmp_path / 'my.yaml'}'}}")
    assert jobs(from_file) == jobs(series(f"mine: {{sizes: 4, {laws}}}"))


def test_ensemble_file_has_decimal_numbers(tmp_path):
    (tmp_path / "my.yaml").write_text("{name: 1.10, diagonal: -010, off_diagonal: [09, 010, 1_1]}")
    laws = {"name": "1.10", "diagonal": -10, "off_diagonal": ["09", 10, 11]}
    assert read_yaml(tmp_path / "my.yaml") == laws


@pytest.mark.parametrize("line", ["results:\N{NO-BREAK SPACE}here", "\tresults: here"])
def test_blank_that_yaml_does_not_take_is_named(tmp_path, line):
    (tmp_path / "my.yaml").write_text(f"seed: 1\n{line}\nfigures: there", encoding="utf-8")
    with pytest.raises(InputError, match="line 2 has a tab or a no-break space"):
        read_yaml(tmp_path / "my.yaml")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"caf\xe9", "is not UTF-8 text in line 2"), (b"caf\x1a", "control character U.001A")],
)
def test_character_that_yaml_cannot_read_is_named(tmp_path, content, cause):
    (tmp_path / "my.yaml").write_bytes(b"seed: 1\nresults: " + content + b"\nfigures: there\n")
    with pytest.raises(InputError, match=cause):
        read_yaml(tmp_path / "my.yaml")


def test_seeds_differ_between_runs_and_ignore_the_rest_of_the_grid():
    wide = series("uniform: {sizes: 8}, goe: {sizes: [4, 8], replicas: 2, simple_up_to: 4}")
    seeds = {name: run.seed for name, run in plan(wide).runs.items()}
    assert len(set(seeds.values())) == len(seeds) == 6
    narrow = plan(series("goe: {sizes: 8, replicas: 3, error: 0.01}"))
    assert narrow.runs["goe/N8-replica1"].seed == seeds["goe/N8-replica1"]
    assert plan(wide, "seed: 1").runs["uniform/N8"].seed != seeds["uniform/N8"]


def test_replicas_share_the_error():
    made = plan(series("goe: {sizes: 8, replicas: 4, error: 0.05}"))
    assert [run.error for run in made.runs.values()] == [0.1] * 4


def test_series_that_asks_another_question_leaves_the_papers_figure():
    made = plan(series("goe: {sizes: 4, below: -1e-3}, gue: {sizes: 4}, uniform: {sizes: 4}"))
    assert made.others == ["goe", "gue"]
    assert {name for shown in made.shown.values() for name in shown} == {"uniform"}
    assert "--below=-0.001" in made.job("goe/N4").arguments


def test_requests_grow_with_size_and_with_each_retry():
    small, large = plan(series("goe: {sizes: [8, 64], kernel: entries}")).runs.values()
    for request in (cost.minutes, cost.megabytes):
        assert request(small, 1) < request(large, 1) < request(large, 2)
    assert cost.seconds(small) < cost.SMALL < cost.seconds(large)
