"""All that a release showed to programs is still there, and means the same. Additions pass."""

import json
import math
import re
from pathlib import Path

import pytest

from released import face

RELEASES = {file.stem: json.loads(file.read_text()) for file in Path(__file__).parent.glob("*.json")}


@pytest.fixture(params=sorted(RELEASES))
def released(request):
    return RELEASES[request.param]


def changes(then, now, path=""):
    """A line for each thing in `then` that `now` lacks or has otherwise."""
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{path}/{key} is gone" for key in then if key not in now]
        return gone + [
            it for key in then if key in now for it in changes(then[key], now[key], f"{path}/{key}")
        ]
    if isinstance(then, float) and isinstance(now, float) and math.isclose(then, now, rel_tol=1e-9):
        return []
    return [] if then == now else [f"{path} was {then!r}, and is {now!r}"]


def takes_the_same_calls(then, now):
    """The old parameters are as they were, those given by place in their places, and new ones are optional."""
    if then is None or now is None:
        return then == now
    by_place = [it for it in then if not it[-1].endswith(("KEYWORD_ONLY", "VAR_KEYWORD"))]
    is_optional = (it[1] or it[-1].startswith("VAR_") for it in now if it not in then)
    return now[: len(by_place)] == by_place and all(it in now for it in then) and all(is_optional)


@pytest.mark.parametrize(
    "part", ["settings", "commands", "marts", "models", "checks", "verdicts", "summary_fields"]
)
def test_names_and_types_stay(released, part):
    assert changes(released.get(part, {}), getattr(face, part)()) == []


@pytest.mark.parametrize("part", ["exit_codes", "flag_file"])
@pytest.mark.commands
def test_the_command_line_answers_as_it_did(released, part, tmp_path):
    assert changes(released[part], getattr(face, part)(tmp_path)) == []


def test_macros_and_python_names_take_the_same_calls(released):
    now = face.macros() | {path: face.parameters_of(path) for path in released["python"]}
    then = released["macros"] | released["python"]
    assert [name for name in then if not takes_the_same_calls(then[name], now.get(name))] == []


_EVENTS, _SUMS = f"({'|'.join(face.EVENT_CASES)})", "(revenue|orders|basket)"

CORRECTED = {
    # These lifts set the active egos' effect against the level of all.
    "0.1.0": r"later edges/effects/\w+ (full_exposure|per_alter|paper) \w+/relative_lift was .*, and is None",
    "0.2.0": "|".join(
        [
            # A sum of events was measured by egos, which misreads a change that moves business between them.
            rf"{_EVENTS}/effects/{_SUMS} (rollout|given_edges) ",
            rf"{_EVENTS}/site_wide_impact/{_SUMS} (rollout|given_edges|second_hop)\b",
            rf"{_EVENTS}/power/{_SUMS} \d+/mde_rollout ",
            # Holm's adjustment of the other metrics' p-values depends on those of the sums.
            rf"{_EVENTS}/effects/days (rollout|given_edges) [\w ]+/p_adjusted ",
            # Only a sum over pairs can be split into an ego's own part and its neighbours'.
            r"[\w ]+/site_wide_impact/(days|y) second_hop( \w+)?/total was .*, and is None",
        ]
    ),
}
"""For a release, a pattern for the results that were wrong in it. The changelog tells users of each."""


@pytest.mark.parametrize("case", [*face.CASES, *face.EVENT_CASES])
@pytest.mark.dbt
def test_seeded_inputs_give_the_same_results(case, tmp_path):
    now = face.results(case, tmp_path)
    for version, released in RELEASES.items():
        found = changes(released["results"].get(case, {}), now, case)
        assert [it for it in found if not re.match(CORRECTED.get(version, "$^"), it)] == [], version


def test_the_guard_tells_a_break_from_an_addition():
    then = {"mart": {"a": "string", "b": 1.0}}
    assert changes(then, {"mart": {"a": "string", "b": 1 + 1e-12, "c": "bigint"}, "other": {}}) == []
    assert changes(then, {"mart": {"b": 1.001}}) == ["/mart/a is gone", "/mart/b was 1.0, and is 1.001"]

    old, required, optional = ["a", ""], ["b", ""], ["b", "none"]
    assert takes_the_same_calls([old], [old, optional])
    for now in ([old, required], [optional, old], [], None):
        assert not takes_the_same_calls([old], now)
