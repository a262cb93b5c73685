"""From a slider's move to the finished picture, timed in headless Chromium."""

import statistics

from browser import Tab, explorer
from timing import show

# The command is the last thing that the page is sent. A frame after the plots are ready, they show.
MOVE = """
const slider = model(arguments[0]);
const plots = ["spectra", "biomass", "sheldon", "yield", "growth", "diet"].map(view);
const answered = new Promise(done => model("command").properties.text.change.connect(done));
const start = performance.now();
slider.value = arguments[1];
return answered.then(() => Promise.all(plots.map(plot => plot.ready)))
    .then(() => new Promise(requestAnimationFrame)).then(() => performance.now() - start);
"""


def milliseconds(tab: Tab, scenario: str, slider: str) -> list[float]:
    times = []
    with explorer(scenario) as address:
        tab.open(address)
        for step in range(16):
            times.append(tab.run(MOVE, f"slider {slider}", 0.45 + 0.03 * step))
            tab.until(lambda: "Checking" not in tab.text("status"))
    return times[1:]


if __name__ == "__main__":
    with Tab() as tab:
        for name, slider, limit in (
            ("fished", "trawl: effort", 200),
            ("food-web", "Trawl: effort", None),
        ):
            times = milliseconds(tab, name, slider)
            show(
                f"{name}: slider to picture, median", statistics.median(times), "ms", at_most=limit
            )
            show(f"{name}: slider to picture, best", min(times), "ms")
