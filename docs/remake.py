"""Remake the manual's figures and the notebooks' outputs: `python docs/remake.py [NAME...]`.

A figure `figures/NAME.png` is drawn by the first command in the pages that has `--plot NAME.png`.
The one named `explorer` is a screenshot, and needs Chromium. Without names, all are remade.
"""

import base64
import contextlib
import io
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

from traitcomm._cli.app import app

ROOT = Path(__file__).resolve().parents[1]
FIGURES = ROOT / "docs" / "figures"
# The gallery comes first, since other pages may give a file of the same name to another command.
PAGES = [ROOT / "docs" / "gallery.md", ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MOST_PIXELS_ACROSS = 1100
COLOURS = 256


def figure_commands():
    """The arguments that draw each figure which a page shows, by the figure's name."""
    text = "\n".join(page.read_text("utf-8") for page in PAGES).replace("\\\n", "")
    shown = set(re.findall(r"figures/([\w-]+)\.png", text))
    commands = {}
    for command in re.finditer(r"^traitcomm (.* --plot ([\w-]+)\.png.*)$", text, re.M):
        if command[2] in shown:
            commands.setdefault(command[2], shlex.split(command[1], comments=True))
    return commands


def shrunk(png):
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((MOST_PIXELS_ACROSS, image.height), Image.Resampling.BOX)
    # Of Pillow's methods, this one keeps a colour that only a thin line has.
    image = image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    image.save(buffer := io.BytesIO(), "png", optimize=True)
    return buffer.getvalue()


def draw(name, arguments):
    with contextlib.redirect_stdout(io.StringIO()):
        app(arguments, standalone_mode=False)
    (FIGURES / f"{name}.png").write_bytes(shrunk(Path(f"{name}.png").read_bytes()))


def photograph_explorer():
    sys.path.append(str(ROOT / "benchmarks"))
    import browser

    if not (browser.BROWSER and browser.DRIVER):
        sys.exit("The explorer's picture needs chromium and chromedriver.")
    browser.screenshot(FIGURES / "explorer.png")


def run_notebook(path):
    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)
    NotebookClient(notebook, timeout=600, record_timing=False).execute()
    notebook.metadata = nbformat.from_dict(metadata)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            # Warnings name the paths of this machine.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for data in (output.get("data", {}) for output in cell.outputs):
                if "image/png" in data:
                    png = shrunk(base64.b64decode(data["image/png"]))
                    data["image/png"] = base64.b64encode(png).decode()
    nbformat.write(notebook, path)


def main(names):
    os.environ.pop("MPLBACKEND", None)  # A notebook draws only with its own backend.
    commands = figure_commands()
    notebooks = {path.name: path for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
    known = [*commands, *notebooks, "explorer"]
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in names or known:
            print(name, flush=True)
            if name in notebooks:
                run_notebook(notebooks[name])
            elif name == "explorer":
                photograph_explorer()
            else:
                draw(name, commands[name])


if __name__ == "__main__":
    main(sys.argv[1:])
