import base64
import io
import tomllib
from collections import defaultdict
from html.parser import HTMLParser

import pytest
from communities import HOSTILE, HOSTILE_GEAR, HOSTILE_SPECIES, community
from matplotlib.image import imread

import traitcomm as tc
from traitcomm._kinds import KINDS, Kind


class Page(HTMLParser):
    """The texts of a report by tag, and whatever it refers to."""

    def __init__(self, result, folder):
        super().__init__()
        self.texts, self.references, self.tag = defaultdict(list), [], None
        tc.report(result, folder / "page.html")
        self.feed((folder / "page.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tag = tag
        self.texts[tag].append("")
        self.references += [value for name, value in attrs if name in ("src", "href")]

    def handle_endtag(self, tag):
        self.tag = None

    def handle_data(self, data):
        if self.tag:
            self.texts[self.tag][-1] += data


def test_a_run_is_whole_in_one_page_and_its_names_stay_text(tmp_path):
    run = community("hostile")
    page = Page(run, tmp_path)
    assert not {"script", "b", "link"} & set(page.texts)
    assert page.texts["h1"] == page.texts["title"] == [HOSTILE.replace("\x1b", " ")]
    figures = [f"{value:.4g}" for value in run.biomass.values[-1]]
    assert {*HOSTILE_SPECIES, HOSTILE_GEAR, *figures, "Spectrum exponent"} <= set(page.texts["td"])
    assert tc.load_scenario(tomllib.loads(page.texts["pre"][0])) == tc.load_scenario(run)

    (reference,) = page.references
    picture = base64.b64decode(reference.removeprefix("data:image/png;base64,"), validate=True)
    assert imread(io.BytesIO(picture)).std() > 0.05


def test_a_steady_state_shows_its_stability(tmp_path):
    steady = tc.steady_state("single-population", stability=True)
    page = Page(steady, tmp_path)
    assert page.texts["p"][0].startswith("Steady state")
    real, imaginary = steady.eigenvalue_real.values[0], steady.eigenvalue_imag.values[0]
    assert f"{real:.4g} ± {imaginary:.4g}i" in page.texts["td"]


def test_a_sweep_shows_its_members_and_its_design(tmp_path):
    design = {"community.k_rmax": [0.1, 0.3], "mode": "steady"}
    swept = tc.sweep(tc.load_scenario("unfished", {"sweep": design}))
    page = Page(swept, tmp_path)
    assert {f"{total:.4g}" for total in swept.biomass.sum("group").values} <= set(page.texts["td"])
    assert design.items() <= tomllib.loads(page.texts["pre"][0])["sweep"].items()


def test_a_kind_without_tables_says_so(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "comparison", Kind("Comparison", None, "_comparison"))
    found = tc.compare(community("fished"), community("one group"), names=("a", "b"))
    with pytest.warns(tc.InputWarning, match="no tables for results of kind comparison"):
        page = Page(found, tmp_path)
    assert "no tables" in page.texts["p"][-1]
    assert page.texts["h2"] == ["Figure", "Resolved scenario of a", "Resolved scenario of b"]


def test_an_unknown_kind_or_a_wrong_name_writes_nothing(tmp_path):
    with pytest.raises(tc.InputError, match="no standard figure for a result of kind 'indicators'"):
        tc.report(tc.indicators(community("fished")), tmp_path / "page.html")
    with pytest.raises(tc.InputError, match=r"must end in \.html"):
        tc.report(community("fished"), tmp_path / "page.nc")
    assert not list(tmp_path.iterdir())
