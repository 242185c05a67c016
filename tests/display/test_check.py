"""`dl.check`, on cases worked by hand."""

import re

import numpy as np
import pytest

import delaylearn as dl
from delaylearn.display import inequality


@pytest.fixture
def shown(monkeypatch):
    lines = []
    monkeypatch.setattr(inequality, "show_or_print", lambda html, text: lines.append(html))
    return lines


def test_the_line_shows_the_closest_case(shown):
    dl.check("a claim", [1, 30, 0, -5], [10, 40, 0, -1])
    assert 'class="dl-check" data-ratio="0.75"' in shown[0]
    assert re.search(r"a claim: 30\s≤\s40", shown[0])
    assert "data-refutes" not in shown[0]


def test_a_script_gets_plain_text(capsys):
    dl.check("a claim", 1, 4, wrong={"without the 3": (1.0001, 1)})
    assert (
        capsys.readouterr().out == "Holds. a claim: 1 <= 4. Would fail without the 3: 1.0001 > 1.\n"
    )


def test_a_loose_check_must_refute_something(shown):
    with pytest.raises(AssertionError, match="too loose"):
        dl.check("a claim", 238, 119_642)
    dl.check("a claim", 238, 119_642, wrong={"without K": (238, 60)})
    assert 'data-refutes="without K"' in shown[0]


def test_rounding_does_not_pass_for_tightness():
    with pytest.raises(AssertionError, match="too loose"):
        dl.check("a claim", [1e-17, 1], [1e-17, 100])


def test_one_failing_case_fails_the_check():
    with pytest.raises(AssertionError, match=r"a claim fails: 3\s>\s2"):
        dl.check("a claim", [1, 3, 1], 2)


def test_a_wrong_version_that_holds_fails_the_check():
    with pytest.raises(AssertionError, match="the wrong version, without K, passes too"):
        dl.check("a claim", 1, 1, wrong={"without K": (1, 1)})


def test_an_identity_fails_on_either_side_and_is_not_counted_as_an_inequality(shown):
    for left in (0.9, 1.1):
        with pytest.raises(AssertionError, match="≠"):
            dl.check("an identity", left, 1, equal=True)
    dl.check("an identity", 0.1 + 0.2, 0.3, equal=True, wrong={"without 0.2": (0.1, 0.3)})
    assert 'class="dl-identity"' in shown[0]
    assert "dl-check" not in shown[0]


@pytest.mark.parametrize(
    ("value", "bound", "wrong", "message"),
    [
        ([1, np.nan], 1, None, r"value\[1\] is nan"),
        (1, np.inf, None, "bound is inf"),
        (1, 1, {"a slip": (np.nan, 1)}, "a slip: value is nan"),
        (1, 1, {"a slip": 2}, "Give its two sides"),
        ([], 1, None, "no case"),
        ([1, 1], [1, 1, 1], None, "shape"),
        (-2, -1, None, "no bound is positive"),
    ],
)
def test_what_cannot_be_compared_is_refused(value, bound, wrong, message):
    with pytest.raises((ValueError, TypeError), match=message):
        dl.check("a claim", value, bound, wrong=wrong)


def test_names_stay_text(shown):
    dl.check("<i>a</i>", 1, 1, wrong={'"><u>': (2, 1)})
    assert "<i>" not in shown[0]
    assert "<u>" not in shown[0]


def test_the_two_sides_can_be_named(capsys):
    dl.check("Drift", 3, 4, sides=("measured drift", "its bound"))
    assert capsys.readouterr().out == "Holds. Drift: measured drift (3) <= its bound (4).\n"
    with pytest.raises(TypeError, match="Give two names"):
        dl.check("Drift", 3, 4, sides="ab")
