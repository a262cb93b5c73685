import html
import io

import matplotlib as mpl
import numpy as np
import pytest
from communities import HOSTILE_SPECIES, community
from matplotlib.figure import Figure

import traitcomm as tc
from traitcomm import plots

# The garbage of earlier tests, such as a browser's sockets, may be collected during these.
pytestmark = pytest.mark.filterwarnings("error", "ignore::pytest.PytestUnraisableExceptionWarning")


def drawn(plot, result, **options):
    ax = Figure().subplots()
    assert plot(result, ax=ax, **options) is ax
    assert ax.get_xlabel() and ax.get_ylabel()
    return ax


def line(ax, label):
    (found,) = (each for each in ax.lines if each.get_label().startswith(label))
    return np.array(found.get_data())


def test_the_four_panels_show_the_chosen_state_beside_the_theory():
    run = community("unfished")
    state = run.sel(time=40)
    spectra = drawn(plots.spectra, run, time=40)
    w, shown = line(spectra, "All fish")
    np.testing.assert_allclose(np.nan_to_num(shown), state.abundance.sum("group") * w**2)
    np.testing.assert_allclose(line(spectra, "Theory")[1], 0.005 * w**-0.05)

    feeding, alive = drawn(plots.feeding_level, run, time=40), w <= 1e5
    np.testing.assert_array_equal(
        feeding.lines[0].get_ydata()[alive], state.feeding_level[0, alive]
    )
    assert line(feeding, "Theory")[1, 0] == 0.6

    mortality = drawn(plots.mortality, run, time=40)
    np.testing.assert_allclose(line(mortality, "Theory")[1], 0.4333 * 5.35 * w**-0.25, rtol=1e-4)
    predation = line(mortality, "Predation")[1]
    np.testing.assert_array_equal(predation[alive], state.predation_mortality[0, alive])

    r0 = drawn(plots.r0, run, time=40)
    np.testing.assert_array_equal(r0.collections[0].get_offsets().T, [state.w_inf, state.r0])
    assert np.polyfit(*np.log(line(r0, "Theory")), 1)[0] == pytest.approx(1 - 0.4333, abs=1e-4)


@pytest.mark.parametrize("name", ["biomass", "catch_rate"])
def test_lines_through_time(name):
    run = community("fished")
    ax = drawn(getattr(plots, name), run)
    *groups, total = (each.get_ydata() for each in ax.lines)
    np.testing.assert_array_equal(groups, run[name].T)
    np.testing.assert_array_equal(total, run[name].sum("group"))


def test_comparison_and_sheldon_plots_show_their_results():
    found = tc.compare(community("unfished"), community("collapsed"), names=("a", "b"))
    np.testing.assert_array_equal(
        line(drawn(plots.compared_groups, found), "a")[1], found.biomass[0]
    )
    lost = drawn(plots.group_change, found)
    assert lost.lines[2].get_xdata().size == 9  # Each is marked, though off the scale.
    assert "Below" in drawn(plots.relative_spectrum, found).texts[0].get_text()
    check = tc.sheldon(community("unfished"))
    labels = drawn(plots.sheldon, check).get_legend_handles_labels()[1]
    assert labels == ["Model, no power law", "Theory, exponent $-0.050$"]


@pytest.mark.parametrize(
    ("make", "panels"),
    [
        (lambda: community("one group"), 5),
        (lambda: community("40 groups"), 4),
        (lambda: community("collapsed"), 6),
        (lambda: community("empty"), 4),
        (lambda: tc.compare(community("empty"), community("empty")), 4),
        (lambda: tc.compare(community("species"), community("one group")), 2),
        (lambda: tc.sheldon(community("40 groups"), w_min=10), 2),
    ],
)
def test_the_standard_figure_of_awkward_results_draws_without_a_warning(make, panels):
    figure = plots.overview(make())
    figure.draw_without_rendering()
    assert sum(bool(ax.get_title("left")) for ax in figure.axes) == panels


@pytest.mark.parametrize("compared", [False, True])
def test_names_are_drawn_letter_for_letter(compared):
    run, picture = community("hostile"), io.StringIO()
    result = tc.compare(run, run, names=("_a$", "$b^$")) if compared else run.isel(time=-1)
    with mpl.rc_context({"svg.fonttype": "none"}):
        plots.overview(result).savefig(picture, format="svg")
    title = "$b^$ against _a$" if compared else "<script>alert(1)</script> $x^$ [bold]b[/]"
    for text in (*HOSTILE_SPECIES, title):
        assert html.escape(text, quote=False) in picture.getvalue()
    assert "<script>" not in picture.getvalue()


@pytest.mark.parametrize(
    ("plot", "make", "message"),
    [
        (plots.biomass, lambda: community("steady"), "no biomass over time"),
        (plots.sheldon, lambda: community("steady"), "needs a result of kind 'sheldon'"),
        (plots.spectra, lambda: "fished", "Give a result"),
        (plots.mortality, lambda: community("fished").drop_vars("mortality"), "lacks mortality"),
    ],
)
def test_the_wrong_result_is_named(plot, make, message):
    with pytest.raises(tc.InputError, match=message):
        plot(make())
