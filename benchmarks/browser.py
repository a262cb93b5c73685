"""The explorer in headless Chromium, for its benchmark, its tests and its picture in the manual."""

import io
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
DRIVER = shutil.which("chromedriver")
PATIENCE = 120  # seconds, enough to compile the solver on a busy machine
_PRELUDE = """
const view = name => Bokeh.index.query_one(found => found.model.name === name);
const model = name => view(name).model;
"""


@contextmanager
def explorer(*arguments: object) -> Iterator[str]:
    """Run the command, and give its address."""
    command = [sys.executable, "-m", "traitcomm", "explore", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert address, "The explorer did not start."
            yield address
        finally:
            process.terminate()


class Tab:
    """A laptop's window. Parts of the page go by their names in Bokeh's document."""

    def __init__(self) -> None:
        from selenium import webdriver

        options = webdriver.ChromeOptions()
        options.binary_location = BROWSER
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        flags = ["--headless", "--disable-gpu", "--disable-dev-shm-usage", "--no-proxy-server"]
        flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium has none for root.
        for flag in flags:
            options.add_argument(flag)
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(DRIVER))
        self.driver.set_script_timeout(PATIENCE)
        size = {"width": 1366, "height": 680, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def __enter__(self) -> "Tab":
        return self

    def __exit__(self, *error: object) -> None:
        self.driver.quit()

    def open(self, address: str) -> None:
        self.driver.get("about:blank")
        self.driver.get_log("browser")  # Reading it clears what earlier pages left.
        self.driver.get(address)
        self.until(lambda: self.run("return window.Bokeh?.documents[0]?.is_idle"))
        self.until(lambda: "Checking" not in self.text("status"))

    def run(self, script: str, *arguments: object):
        return self.driver.execute_script(_PRELUDE + script, *arguments)

    def until(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, PATIENCE, 0.1).until(lambda _: condition())

    def find(self, name: str, selector: str):
        script = "return view(arguments[0])?.shadow_el.querySelector(arguments[1])"
        return self.until(lambda: self.run(script, name, selector))

    def text(self, name: str) -> str:
        return self.run("return view(arguments[0]).markup_el.innerText", name)

    def type(self, name: str, text: str) -> None:
        from selenium.webdriver import Keys

        self.find(name, "input").send_keys(Keys.END, Keys.SHIFT, Keys.HOME, Keys.NULL, text, "\n")

    def settle(self, sign: str) -> None:
        """Wait for the checked state whose command has this text in it."""
        self.until(lambda: sign in self.text("command") and "Checking" not in self.text("status"))


def screenshot(path: os.PathLike[str] | str) -> None:
    from PIL import Image

    with explorer("fished") as address, Tab() as tab:
        tab.open(address)
        tab.type("box trawl: effort", "0.9")
        tab.settle("effort=0.9")
        tab.run("view('box trawl: effort').input_el.blur()")
        picture = Image.open(io.BytesIO(tab.driver.get_screenshot_as_png())).convert("RGB")
    picture.crop((0, 0, 1350, 648)).quantize(256, Image.Quantize.MAXCOVERAGE).save(
        path, optimize=True
    )
