"""`merit compare`, and the figures that commands write."""

import json
import re
from xml.etree import ElementTree

from harness import merit
from laws import CALM, rows_of, starter_with


def test_compare_has_a_row_for_every_law_whatever_becomes_of_it(tmp_path):
    starter_with(tmp_path, "self.price *= 1e9", name="=<wild>.py")
    laws = "distributed,distributed:gains=negotiated,admm,gradient-tracking,"
    laws += "gradient-tracking:step=0.0005,=<wild>.py"
    done = merit(
        "compare",
        *CALM,
        "--set",
        "network.loss=0.1",
        "--laws",
        laws,
        "--tune",
        "--seeds",
        2,
        "--out",
        "out",
        cwd=tmp_path,
    )
    rows = rows_of(tmp_path / "out/compare.csv")
    assert [row["seed"] for row in rows] == ["1", "2"] * 6
    auto, negotiated, admm, tuned, fixed, wild = rows[::2]
    assert auto["ticks_to_optimum"] == str(
        json.loads(merit("sim", *CALM, "--set", "network.loss=0.1", "--json").stdout)[
            "ticks_to_optimum"
        ]
    )
    assert negotiated["ticks_to_optimum"] != auto["ticks_to_optimum"]
    assert admm["ending"] == "refused" and "two-way" in admm["note"]
    assert fixed["step"] == "0.0005" and int(tuned["ticks_to_optimum"]) < int(
        fixed["ticks_to_optimum"]
    )
    assert int(tuned["bytes_to_optimum"]) > int(tuned["messages_to_optimum"]) > 0
    assert wild["law"] == "'=<wild>.py" and "diverged" in wild["note"]
    assert "gradient-tracking: step tuned for the least median ticks_to_optimum" in done.stdout
    legend = set(ElementTree.parse(tmp_path / "out/figures/distance.svg").getroot().itertext())
    assert {"distributed", "gradient-tracking", "=<wild>.py", "time (s)"} <= legend

    refused = merit("compare", *CALM, "--laws", "admm", "--out", tmp_path / "none", check=False)
    assert refused.returncode == 2 and not (tmp_path / "none").exists()


def test_a_laws_name_changes_nothing_but_its_label(tmp_path):
    for name in ("a.py", "a much longer name.py"):
        starter_with(tmp_path, "pass", name=name)
    options = [
        "--set",
        "event.1.at=1",
        "--laws",
        "a.py:label=Proposed,a much longer name.py:gain=0.1",
    ]
    merit("compare", "recovery", *options, "--out", "out", cwd=tmp_path)
    one, other = rows_of(tmp_path / "out/compare.csv")
    assert one == {**other, "law": "Proposed"}


def test_a_run_that_diverges_still_has_figures(tmp_path):
    gains = "algorithm.gains={nu1=1e6,nu2=1e6,alpha=1,beta=1,epsilon=1}"
    done = merit(
        "sim",
        *CALM,
        "--set",
        gains,
        "--set",
        "algorithm.limits=penalty",
        "--json",
        "--out",
        tmp_path,
        check=False,
    )
    assert json.loads(done.stdout)["ending"] == "diverged"
    for figure in (tmp_path / "figures").iterdir():
        assert not re.search(r"nan|inf", figure.read_text()) and ElementTree.parse(figure)


def test_the_papers_figures_are_fit_to_print(tmp_path):
    merit("figures", "--out", tmp_path)
    names = {f"figure-1{letter}" for letter in ("", *"abcdefghi")} | {"figure-2"}
    assert {path.stem for path in tmp_path.iterdir()} == names
    svg = ElementTree.parse(tmp_path / "figure-1a.svg").getroot()
    assert (svg.get("width"), svg.get("viewBox").split()[2], svg.get("font-size")) == (
        "252pt",
        "252",
        "8",
    )
    assert svg.find("{*}rect").get("fill") == "#fff"
    assert {"time (s)", "power (MW)", *map(str, range(1, 16))} <= set(svg.itertext())
    markers = [one for one in svg.findall("{*}path") if one.get("transform")]
    assert len({(one.get("d"), one.get("fill") == "#fff") for one in markers}) == 15
