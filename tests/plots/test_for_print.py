"""What a paper needs of the figures: captions, fonts, and the panels of single stocks."""

import warnings

import numpy as np
import pandas as pd
import pytest
from communities import community
from matplotlib import font_manager
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import traitcomm as tc
from traitcomm import plots
from traitcomm._cli.app import main
from traitcomm.plots import _fonts
from traitcomm.plots._style import save_figure

# The garbage of earlier tests, such as a browser's sockets, may be collected during these.
pytestmark = pytest.mark.filterwarnings("error", "ignore::pytest.PytestUnraisableExceptionWarning")


def drawn(plot, *arguments, **options):
    return plot(*arguments, ax=Figure().subplots(), **options)


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label() == label)
    return np.array(found.get_data(), dtype=float)


def integrated_r0(w_inf):
    def change(ln_w, state):
        w = np.exp(ln_w)
        to_eggs = (w / w_inf) ** 0.25 / (1 + (w / (0.28 * w_inf)) ** -5)
        return np.array([-0.4333, to_eggs * w * np.exp(state[0])]) / (1 - to_eggs)

    span = np.log([1e-3, w_inf * (1 - 1e-9)])
    return 0.03 * 0.22 / 1e-3 * solve_ivp(change, span, [0, 0], rtol=1e-7).y[1, -1]


def test_the_r0_theory_is_that_of_biphasic_growth():
    w_inf, r0 = np.log(line(drawn(plots.r0, community("unfished")), "Theory"))
    at = np.exp(np.interp(np.log([10, 1e3, 1e5]), w_inf, r0))
    np.testing.assert_allclose(at, [integrated_r0(w) for w in (10, 1e3, 1e5)], rtol=1e-3)


def test_background_mortality_is_a_dot_at_each_w_inf():
    run = community("unfished")
    w_inf, rate = drawn(plots.mortality, run).collections[0].get_offsets().T
    np.testing.assert_array_equal(w_inf, run.w_inf)
    np.testing.assert_allclose(rate, 1.2 * w_inf**-0.25)


def test_a_report_has_a_caption_for_each_panel_and_only_of_what_is_drawn(tmp_path):
    tc.report(community("unfished"), tmp_path / "r.html")
    caption = (tmp_path / "r.html").read_text("utf-8").split("figcaption>")[1]
    assert all(f"({mark}) " in caption for mark in "abcde")
    assert "Biomass (g m⁻³) through the run" in caption and "background mortality" in caption
    assert "excluded" not in caption and not set("[]{}|$") & set(caption)


@pytest.fixture
def japanese():
    _fonts._families_for.cache_clear()
    yield tc.stock(w_inf=[100, 1000], names=["マイワシ", "鱈"])
    _fonts._families_for.cache_clear()


def test_names_take_an_installed_font_that_has_their_letters(japanese, tmp_path):
    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("No CJK font is installed.")
    figure = drawn(plots.stock_growth, japanese).figure
    figure.savefig(tmp_path / "names.png")  # matplotlib would warn of each box


def test_without_such_a_font_one_warning_says_what_to_install(japanese, tmp_path, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    with warnings.catch_warnings(record=True, action="always") as caught:
        save_figure(plots.overview(japanese), tmp_path / "names.png")
    assert ["Noto Sans CJK" in str(one.message) for one in caught] == [True]


def test_cohort_biomass_and_the_place_on_the_recruitment_curve():
    fished, unfished = tc.stock(w_inf=20000, effort=0.6), tc.stock(w_inf=20000)
    shown = line(drawn(plots.cohort_biomass, fished), "Unfished")[1]
    np.testing.assert_allclose(shown, unfished.survival * unfished.w)
    at_rest, at_effort, *_ = drawn(plots.recruitment_curve, fished).lines
    for point, r0 in ((at_rest, fished.r0.item()), (at_effort, fished.r0_fished.item())):
        np.testing.assert_allclose(point.get_xydata()[0], [r0 - 1, 1 - 1 / r0])


def test_offspring_size_against_efficiency_agrees_with_the_search():
    shark = {"w_inf": 1000, "kind": "elasmobranch"}
    ax = drawn(plots.offspring_by_efficiency, tc.population.offspring_size(**shark))
    eps_r, size = ax.lines[0].get_xydata()[120]
    searched = tc.population.offspring_size(**shark, eps_r=eps_r).stable_size.item()
    assert size == pytest.approx(searched, rel=1e-4)


def test_the_curve_of_full_efficiency_and_observed_points():
    seen = pd.DataFrame({"W∞ (g)": [50, 900], "Growth rate": [0.7, None], "kind": "Teleost"})
    kinds = tc.population.compare_kinds([100, 1000])
    ax = drawn(plots.stock_comparison, kinds, "growth_rate", observed=seen)
    expected = tc.stock(w_inf=[100, 1000], eps_r=1).growth_rate
    np.testing.assert_allclose(ax.lines[1].get_ydata(), expected)
    assert line(ax, "Observed teleost").tolist() == [[50], [0.7]]
    with pytest.raises(tc.InputError, match="needs the columns w_inf and r0"):
        drawn(plots.stock_comparison, kinds, "r0", observed=seen)
    with pytest.raises(tc.InputError, match=r'column "w_inf": must be a finite number above 0'):
        drawn(plots.stock_comparison, kinds, observed=pd.DataFrame({"w_inf": [-1], "r0": [2]}))


def test_the_command_says_which_observations_have_no_panel(tmp_path, capsys):
    (table := tmp_path / "seen.csv").write_text("age,w,w_inf,r0\n3,200,1000,9\n")
    arguments = ["--observed", str(table), "--plot", str(tmp_path / "stock.png")]
    with warnings.catch_warnings(action="always"), pytest.raises(SystemExit, match="0"):
        main(["stock", "--w-inf", "1000", *arguments])
    assert "no panel for the observed r0." in capsys.readouterr().err


def test_risk_against_sex_ratio_has_a_line_for_each_mating_system():
    swept = {"mating.system": ["monogamy", "polygyny"], "life_cycle.female_share": [0.7, 0.3, 0.5]}
    scenario = {
        "life_cycle": {"first_year_survival": 0.2, "survival": [0.35, 0.5], "fecundity": [7, 7]},
        "simulation": {"initial_females": [4, 3], "years": 12, "replicates": 50},
        "sweep": swept,
    }
    result = tc.population.viability(scenario)
    ax = plots.overview(result).axes[0]
    assert ax.get_xlabel() == "Female share at birth"
    risks = result.extinction_probability.isel(time=-1).values[:, [1, 2, 0]]
    for system, risk in zip(swept["mating.system"], risks, strict=True):
        np.testing.assert_array_equal(line(ax, system), [[0.3, 0.5, 0.7], risk])
