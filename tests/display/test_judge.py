import numpy as np
import pytest

import delaylearn as dl


def verdict_on(got, wanted, **options):
    return dl.judge(lambda expect, require: expect("f(1)", got, wanted, **options))


@pytest.mark.parametrize(
    ("got", "wanted"),
    [([1, 2], np.array([1.0, 2.0])), (np.float32(0.1), 0.1), (np.inf, np.inf), (True, 1)],
)
def test_any_form_of_the_right_numbers_passes(got, wanted):
    assert verdict_on(got, wanted).state == "passed"


@pytest.mark.parametrize(
    ("got", "wanted", "words"),
    [
        (3, 2.5, "f(1) is 3, but should be 2.5."),
        (1.00001, 1, "is 1.00001, but should be 1."),
        (None, 2, "end with `return`"),
        ("2", 2, "is '2', but should be one number"),
        ([[1], [1, 2]], [1, 2], "should be an array of shape (2,)"),
        ([2, 2], 2, "is an array of shape (2,), but should be one number"),
        (np.nan, 2, "division by 0"),
        (np.eye(3), np.diag([1, 1, 5]), "at index [2, 2], is 1, but should be 5"),
    ],
)
def test_a_wrong_value_is_described(got, wanted, words):
    verdict = verdict_on(got, wanted)
    assert verdict.state == "failed"
    assert words in verdict.message


def test_only_the_mistake_that_matches_is_named():
    verdict = verdict_on(3, 5, mistakes={"A sum.": 4, "A list.": [3, 3], "A maximum.": 3})
    assert verdict.message.endswith("should be 5. A maximum.")


def test_a_failure_keeps_what_was_shown_and_text_stays_text():
    def check_answer(expect, require):
        yield "<i>so far</i>"
        require(False, "`a < b` is <b>wrong</b>")

    html = dl.judge(check_answer)._repr_html_()
    assert "<code>a &lt; b</code> is &lt;b&gt;wrong" in html
    assert "&lt;i&gt;so far" in html


def test_an_unwritten_answer_shows_nothing_even_from_inside_a_learner():
    def estimate(feedback, then, now, gamma):
        raise NotImplementedError

    def check_answer(expect, require):
        yield "a spoiler"
        river = dl.instances.river()
        problem = dl.Problem(river.mdp, dl.instances.fixed_costs(river.cost, 3), 0)
        dl.play(dl.DelayedOREPS(estimator=estimate), problem)

    verdict = dl.judge(check_answer)
    assert (verdict.state, verdict.shown) == ("unwritten", ())


def test_a_missing_name_is_a_verdict_but_an_error_in_the_answer_is_raised():
    names = {}
    exec(compile("def answer(): return typo", "another cell", "exec"), names)
    assert "cannot find `absent`" in dl.judge(lambda *_: absent()).message  # noqa: F821
    with pytest.raises(NameError, match="typo"):
        dl.judge(lambda *_: names["answer"]())
