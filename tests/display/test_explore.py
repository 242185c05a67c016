import base64
import io
import itertools
import json
import sys
from types import SimpleNamespace

import IPython
import IPython.display
import ipywidgets  # noqa: F401  Version 7 looks for a kernel on import, and must not find ours.
import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose
from PIL import Image

import delaylearn as dl
from tests.samples import Uniform, random_problem

MARKUP = '</select><b title="x">a & b</b>'


@pytest.fixture
def live(monkeypatch):
    """`explore` as if under a kernel. It returns what would be displayed."""
    shown = []
    monkeypatch.delenv("DELAYLEARN_STATIC", raising=False)
    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr(IPython.display, "display", lambda output, **_: shown.append(output))
    plt.close(plt.figure())  # Matplotlib looks for IPython when it makes its first figure.

    def explore(draw, **controls):
        assert dl.explore(draw, **controls) is None
        return shown.pop()

    return explore


@pytest.fixture
def static(live, monkeypatch):
    """`explore` as in the book's build. It returns the parsed element."""
    monkeypatch.setenv("DELAYLEARN_STATIC", "1")
    return lambda draw, **controls: parse(live(draw, **controls)["text/html"]).form


def parse(html):
    return BeautifulSoup(html, "html.parser")


def paint(red=0, blue=0):
    return plt.figure(figsize=(0.4, 0.2), facecolor=(red, 0, blue), layout="constrained")


def colour_of(uri):
    red, _, blue, *_ = Image.open(io.BytesIO(base64.b64decode(uri.split(",")[1]))).getpixel((0, 0))
    return red / 255, blue / 255


def parts(widget):
    row, picture, message = widget.children
    return SimpleNamespace(
        inputs=row.children, image=parse(picture.value).img, text=parse(message.value)
    )


def test_a_script_gets_the_opening_figure_of_a_students_learner():
    def draw(delay):
        return dl.plots.regret(dl.play(Uniform(), random_problem(delays=[delay] * 5)))

    figure = dl.explore(draw, delay=[0, 2])
    expected = dl.play(Uniform(), random_problem(delays=[0] * 5)).regret
    assert_allclose(figure.axes[0].lines[0].get_ydata(), expected)


@pytest.mark.parametrize(
    "draw",
    [
        lambda y: plt.plot([y]),
        lambda y: plt.plot([y]) and None,
        lambda y: plt.plot([y]) and plt.show(),
        lambda y: plt.subplots()[1].plot([y])[0].axes,
        lambda y: plt.figure().subfigures(1, 2)[0].subplots().plot([y]),
    ],
)
def test_draw_may_return_anything_and_leaves_other_figures_alone(draw):
    mine = plt.figure()
    figure = dl.explore(draw, y=[3, 7], initial={"y": 7})
    assert figure.axes[0].lines[0].get_ydata() == [7]
    assert not mine.axes
    assert plt.get_fignums() == [mine.number, figure.number]


def test_a_parameter_of_draw_may_be_called_initial():
    assert dl.explore(lambda initial: plt.plot([initial]), initial=[4]).axes[0].lines[
        0
    ].get_ydata() == [4]


@pytest.mark.parametrize(
    ("values", "wanted", "index"),
    [
        (np.linspace(0, 1, 11), 0.3, 3),
        ([0, 1 / 3, 1], 0.3333, 1),
        ([0, 1 / 3, 1], 1 - 2 / 3, 1),
        (np.float32([0.1, 0.2]), 0.2, 1),
        ([0.3, 0.1 + 0.2], 0.1 + 0.2, 1),
    ],
)
def test_initial_finds_a_number_as_its_control_shows_it(live, values, wanted, index):
    assert parts(live(paint, red=values, initial={"red": wanted})).inputs[0].index == index


def test_live_controls_draw_again(live):
    calls = []

    def draw(red, blue):
        calls.append((red, blue))
        print("red is", red)
        return paint(red, blue)

    widget = live(
        draw, red=[0, 0.2, 1], blue={"off": 0, "on": 1}, initial={"blue": "on"}, alt="Paint."
    )
    assert calls == [(0, 1)]
    parts(widget).inputs[0].index = 2
    parts(widget).inputs[1].index = 0
    assert calls == [(0, 1), (1, 1), (1, 0)]
    assert colour_of(parts(widget).image["src"]) == (1, 0)
    assert parts(widget).image["alt"] == "Paint. (red: 1, blue: off)"
    assert parts(widget).text.text == "red is 1"
    assert not plt.get_fignums()


def test_an_error_is_shown_in_a_live_explorer_which_then_recovers(live):
    def draw(red):
        figure = paint(red)
        if red == 0.2:
            raise RuntimeError(MARKUP)
        return figure

    widget = live(draw, red=[0, 0.2, 1])
    parts(widget).inputs[0].index = 1
    alert = parts(widget).text.find(role="alert").text
    assert alert.startswith("draw failed at red: 0.2")
    assert f"RuntimeError: {MARKUP}" in alert
    assert parts(widget).image is None
    assert not plt.get_fignums()
    parts(widget).inputs[0].index = 2
    assert colour_of(parts(widget).image["src"]) == (1, 0)
    assert not parts(widget).text.find(role="alert")


def test_a_live_explorer_is_on_show_while_its_first_picture_is_made(live, monkeypatch):
    shown, said = [], []
    monkeypatch.setattr(IPython.display, "display", lambda output, **_: shown.append(output))
    dl.explore(lambda red: said.append(parts(shown[-1]).text.text) or paint(red), red=[0, 1])
    assert said == ["Computing..."]


def test_a_back_end_that_holds_on_to_its_figures_gets_none(live, monkeypatch):
    """ipympl makes a widget for each figure, and ipywidgets keeps every widget."""
    held, backend = [], plt._get_backend_mod()
    make = backend.new_figure_manager
    monkeypatch.setattr(
        backend, "new_figure_manager", lambda *a, **k: held.append(a) or make(*a, **k)
    )
    widget = live(paint, red=[0, 1])
    parts(widget).inputs[0].index = 1
    assert (colour_of(parts(widget).image["src"]), held) == ((1, 0), [])
    plt.figure()
    assert len(held) == 1


def test_a_live_explorer_has_no_limit_on_combinations(live):
    widget = live(paint, red=np.linspace(0, 1, 100), blue=np.linspace(0, 1, 100))
    assert [len(control.options) for control in parts(widget).inputs] == [100, 100]


def test_a_missing_ipywidgets_names_the_extra(live, monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ImportError, match=r'pip install ".\[widgets\]"'):
        live(paint, red=[0, 1])


def test_a_static_explorer_holds_every_combination_in_order(static):
    form = static(paint, red=[0, 0.2, 1], blue={"off": 0, "on": 1}, initial={"red": 0.2})
    frames = json.loads(form["data-frames"])
    assert [colour_of(f["src"]) for f in frames] == list(itertools.product([0, 0.2, 1], [0, 1]))
    assert colour_of(form.img["src"]) == (0.2, 0)
    assert form.find(type="range")["value"] == "1"


@pytest.mark.parametrize(
    ("values", "selector", "labels"),
    [
        (np.array([0.1, 1 / 3, 20]), "[type=range]", ["0.1", "0.3333", "20"]),
        ([0.100001, 0.100002], "[type=range]", ["0.100001", "0.100002"]),
        ([False, True], "[type=radio]", ["False", "True"]),
        ([dl.DelayedOREPS, Uniform], "[type=radio]", ["DelayedOREPS", "Uniform"]),
        (list("abcde"), "select", list("abcde")),
    ],
)
def test_values_choose_their_control_and_labels(static, values, selector, labels):
    control = static(lambda value: paint(), value=values).find(class_="dl-control")
    assert control.select(selector)
    assert json.loads(control["data-labels"]) == labels


@pytest.mark.parametrize("others", ["a", "abcd"], ids=["radio", "select"])
def test_labels_stay_text_on_a_page(static, others):
    form = static(lambda word: print(word) or paint(), word=[MARKUP, *others], alt=MARKUP)
    assert form.b is None
    assert form.select_one("label, option").text == MARKUP
    assert form.find(class_="dl-printed").text == MARKUP
    assert form.img["alt"] == f"{MARKUP} (word: {MARKUP})"


def test_labels_stay_text_in_a_notebook(live):
    shown = parts(live(lambda word: print(word) or paint(), word=[MARKUP], alt=MARKUP))
    assert shown.text.text == MARKUP
    assert shown.image["alt"] == f"{MARKUP} (word: {MARKUP})"


def test_too_many_combinations_are_refused_before_any_is_drawn(static):
    with pytest.raises(ValueError, match=r"15 \(a\) x 14 \(b\) = 210 .* at most 200.* live"):
        static(lambda a, b: pytest.fail("draw was called"), a=range(15), b=range(14))


def test_a_failing_frame_stops_a_static_explorer_and_is_named(static):
    with pytest.raises(ZeroDivisionError, match="draw failed at n: 0"):
        static(lambda n: paint(1 / n), n=[1, 0])


@pytest.mark.parametrize(
    ("draw", "controls", "cause"),
    [
        (None, {"red": [0]}, "without calling it"),
        (paint, {}, "no controls"),
        (paint, {"red": 1}, "Give a list"),
        (paint, {"red": "dark"}, "Give a list"),
        (paint, {"red": []}, "red is empty"),
        (paint, {"red": range(10**11)}, "the limit is"),
        (paint, {"red": [1, 1]}, "two values that read '1'"),
        (paint, {"green": [0]}, r"draw takes \(red, blue\), but the controls are \(green\)"),
        (paint, {"red": [0, 1], "initial": {"red": 2}}, "Choose from 0, 1"),
        (paint, {"red": [0], "initial": {"blue": 0}}, "The controls are red"),
        (paint, {"red": [0], "alt": 3}, "alt has type int"),
        (lambda red: None, {"red": [0]}, "draw made no figure"),
    ],
)
def test_bad_input_names_its_cause(draw, controls, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        dl.explore(draw, **controls)
