import re

import numpy as np

from delaylearn.analysis import Terms


def terms():
    made = Terms(drift=np.arange(1.0, 2001), reg=np.full(2000, -0.5), stability=np.zeros(2000))
    made.parts, made.omitted = ("drift", "reg"), {"penalty": "No <proof>."}
    return made


def test_the_repr_gives_the_final_values_alone():
    assert repr(terms()) == "Terms(at the last episode: drift 2,000, reg -0.5, stability 0)"


def test_the_chart_draws_each_term_and_the_sum_of_the_parts():
    made = terms()
    made["reg"] = np.full(2000, -500.0)
    html = made._repr_html_()
    rows = re.findall(r'>(\w+)</th>.*?points="(.*?)".*?>([-\d,.]+)</td>', html)
    finals = {name: final for name, _, final in rows}
    assert finals == {"regret": "1,500", "drift": "2,000", "reg": "-500", "stability": "0"}
    x, y = np.array([point.split(",") for point in rows[1][1].split()], float).T
    assert np.corrcoef(x, y)[0, 1] < -0.9999  # A line that rises, since y counts from the top.
    assert "Left out: penalty. No &lt;proof&gt;." in html
    assert len(html) < 10_000
