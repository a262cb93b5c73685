"""MkDocs hooks that add the pages which are kept outside docs/, or made by the program."""

import contextlib
import io
import json
import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File
from typer.main import get_command

from traitcomm import plots
from traitcomm._cli.app import app

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(path.stem for path in ROOT.glob("notebooks/*.ipynb"))
# The place on the site of each file in the repository that is not in docs/.
PLACES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "LICENSE": "LICENSE.txt",
    "CITATION.cff": "CITATION.txt",
    "notebooks": "notebooks/fishing.md",
} | {f"notebooks/{name}.ipynb": f"notebooks/{name}.md" for name in NOTEBOOKS}
SOURCES = {place: source for source, place in PLACES.items()}


def on_files(files, config):
    for place, source in SOURCES.items():
        text = (ROOT / source).read_text("utf-8")
        content = notebook_page(json.loads(text)) if source.endswith(".ipynb") else text
        files.append(File.generated(config, place, content=content))
    files.append(File.generated(config, "commands.md", content=commands_page()))
    return files


def on_page_markdown(markdown, page, **_):
    """Links are written for the repository, so lead them to the same file on the site."""
    place = page.file.src_uri
    # mkdocstrings does not see which names of a lazily loaded module are public.
    each_plot = "\n\n".join(f"::: traitcomm.plots.{name}" for name in plots.__all__)
    markdown = markdown.replace("::: traitcomm.plots.*", each_plot)
    folder = posixpath.dirname(SOURCES.get(place, f"docs/{place}"))

    def relink(link):
        target = posixpath.normpath(posixpath.join(folder, link[0]))
        moved = PLACES.get(target, target.removeprefix("docs/"))
        return posixpath.relpath(moved, posixpath.dirname(place) or ".")

    return re.sub(r"(?<=\]\()[\w./-]+(?=[#)])", relink, markdown)


def notebook_page(notebook):
    parts = []
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        parts.append(f"```python\n{source}\n```" if cell["cell_type"] == "code" else source)
        for output in cell.get("outputs", []):
            data = output.get("data") or {"text/plain": output["text"]}
            if "image/png" in data:
                parts.append(f"![The cell's figure](data:image/png;base64,{data['image/png']})")
            else:
                parts.append(f"```text\n{''.join(data['text/plain']).rstrip()}\n```")
    return "\n\n".join(parts)


def commands_page():
    parts = ["# Commands", "This is what `traitcomm COMMAND --help` prints."]
    for name in sorted(get_command(app).commands):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            app([name, "--help"], prog_name="traitcomm", standalone_mode=False)
        parts += [f"## {name}", f"```text\n{printed.getvalue()}```"]
    return "\n\n".join(parts)
