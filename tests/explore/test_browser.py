"""The explorer as a user meets it, in headless Chromium."""

import json
import shlex
from pathlib import Path

import browser
import pytest

import traitcomm as tc

pytest.importorskip("bokeh")
selenium = pytest.importorskip("selenium.webdriver")
Select = pytest.importorskip("selenium.webdriver.support.select").Select
pytestmark = pytest.mark.skipif(
    not (browser.BROWSER and browser.DRIVER), reason="needs chromium and chromedriver"
)
MARKUP = "<img src=x> $$<b>x$$"


@pytest.fixture(scope="module")
def tab():
    with browser.Tab() as tab:
        yield tab


def drawn(tab, panel):
    """The heights of a panel's points, and of its baseline's."""
    script = "return model(arguments[0]).renderers.slice(-2).map(x => [...x.data_source.data.y])"
    return tab.run(script, panel)[::-1]


def downloaded(tab, suffix):
    folder = Path("downloads").resolve()
    folder.mkdir(exist_ok=True)
    allowed = {"behavior": "allow", "downloadPath": str(folder)}
    tab.driver.execute_cdp_cmd("Browser.setDownloadBehavior", allowed)
    tab.find("downloads", f'a[href$=".{suffix}"]').click()
    return tab.until(
        lambda: next((x for x in folder.glob(f"*.{suffix}") if x.stat().st_size), None)
    )


def test_a_slider_gives_the_numbers_of_steady_and_so_do_the_downloads(tab, cli):
    with browser.explorer("fished", "--set", "community.groups=5") as address:
        tab.open(address)
        first, _ = drawn(tab, "biomass")
        handle = tab.find("slider trawl: effort", ".noUi-handle")
        selenium.ActionChains(tab.driver, duration=0).drag_and_drop_by_offset(
            handle, 30, 0
        ).perform()
        effort = round(tab.run("return model('slider trawl: effort').value"), 6)
        assert effort > 0.6
        tab.settle(f"effort={effort} ")
        command = shlex.split(tab.text("command"))[1:]
        printed, expected = cli(*command).out, json.loads(cli(*command, "--json").out)
        assert expected["effort"] == [effort]
        assert drawn(tab, "biomass") == [pytest.approx(expected["biomass"], rel=1e-9), first]
        assert drawn(tab, "yield")[0] == pytest.approx(expected["catch_rate"], rel=1e-9)
        shown = " ".join(tab.text("numbers").split())
        rows = [
            line for line in printed.splitlines() if line.startswith(("4 g", "100 kg", "Total"))
        ]
        assert len(rows) >= 3 and all(" ".join(row.split()) in shown for row in rows)
        assert tab.text("status").strip() in printed

        again = json.loads(cli("steady", downloaded(tab, "toml"), "--json").out)
        assert again["biomass"] == expected["biomass"] and again["title"].startswith("Changed")
        assert tc.open_result(downloaded(tab, "nc")).equals(tc.open_result("fished-explored.nc"))
        assert downloaded(tab, "png").read_bytes() == Path("fished-explored.png").read_bytes()

        tab.type("box K_Rmax", "-1")
        tab.until(lambda: "community.k_rmax" in tab.text("status"))
        assert drawn(tab, "biomass")[0] == pytest.approx(expected["biomass"], rel=1e-9)

        tab.find("pin", "button").click()
        tab.type("box K_Rmax", "2")
        tab.settle("k_rmax=2")
        tab.type("box trawl: effort", "1.3")
        tab.settle("effort=1.3")
        assert "UNSTABLE" in tab.text("status") and "last good" not in tab.text("status")
        assert drawn(tab, "biomass")[1] == pytest.approx(expected["biomass"], rel=1e-9)

        tab.find("reset", "button").click()
        tab.settle("groups=5 -o")
        assert drawn(tab, "biomass") == [first, first]
        loaded = tab.run("return performance.getEntriesByType('resource').map(x => x.name)")
        assert loaded and all(name.startswith(address) for name in loaded)
        assert tab.driver.get_log("browser") == []


def test_a_food_web_has_sliders_by_species_and_its_names_stay_text(tab, cli):
    Path("species.csv").write_text(
        f"species,w_inf,R_max,gear\n鰯,50,0.02,{MARKUP}\n{MARKUP},9000,1e-4,{MARKUP}\n", "utf-8"
    )
    Path("web.toml").write_text(
        f'title = "{MARKUP}"\nresource.kappa = 0.01\n'
        'species = { table = "species.csv", effort = 0.2 }'
    )
    with browser.explorer("web.toml") as address:
        Path("species.csv").rename("moved.csv")
        tab.open(address)
        Select(tab.find("species", "select")).select_by_value("鰯")
        tab.until(lambda: "鰯" in tab.run("return model('diet').title.text"))
        box = tab.find("box gamma: clearance coefficient", "input")
        widths = (
            "const [x] = arguments; x.value = '1.74819e+10'; return [x.scrollWidth, x.clientWidth]"
        )
        needed, shown = tab.run(widths, box)
        assert needed <= shown
        tab.type("box z0: background mortality", "50")
        tab.settle("z0=50")
        assert "LOST: 鰯" in tab.text("status")
        tab.type("add", "resource.rate")
        tab.type("box resource.rate", "5")
        tab.settle("resource.rate=5")
        assert all(MARKUP in tab.text(name) for name in ("title", "key", "numbers"))
        label = tab.find(f"slider {MARKUP}: effort", ".bk-slider-title").text
        assert label.replace("\u200b", "").startswith(MARKUP)
        assert tab.driver.get_log("browser") == []

        Path("moved.csv").rename("species.csv")
        expected = json.loads(cli(*shlex.split(tab.text("command"))[1:], "--json").out)
        assert drawn(tab, "yield")[0] == pytest.approx(expected["catch_rate"], rel=1e-9)
