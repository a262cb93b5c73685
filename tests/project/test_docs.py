"""Every example in the docs runs, in the order of its page, and prints what the page shows."""

import doctest
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?P<lead>[^\n]*)\n+```(?P<language>\w+)\n(?P<body>.*?)^```$", re.M | re.S)


def file_name(block):
    if block["language"] in ("toml", "python"):
        return re.match(r"# (\S+\.(toml|py))\n", block["body"])
    return re.search(r"`(\S+\.csv)`:$", block["lead"]) if block["language"] == "csv" else None


def shown_after(block):
    """The output that follows a block directly, in which `...` stands for anything."""
    output = re.match(r"\n+```text\n(.*?)```", block.string[block.end() :], re.S)
    return output and output[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples_run(page, cli):
    names = {}
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        if block["lead"] == "<!-- not run -->":
            continue
        if name := file_name(block):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(block["body"], encoding="utf-8")
        if block["language"] == "python":
            exec(compile(block["body"], page.name, "exec"), names)
        elif block["language"] == "sh":
            for line in block["body"].replace("\\\n", "").splitlines():
                if words := shlex.split(line, comments=True):
                    assert words[0] == "traitcomm", line
                    outcome = cli(*words[1:])
                    assert outcome.code == 0, f"{line}\n{outcome.err}"
            if shown := shown_after(block):
                flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                assert doctest.OutputChecker().check_output(shown, outcome.out, flags), outcome.out
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in readme] == []


def test_figures_are_shown_and_small():
    shown = re.findall(r"figures/([\w.-]+)\)", "".join(page.read_text("utf-8") for page in PAGES))
    sizes = {path.name: path.stat().st_size for path in (ROOT / "docs" / "figures").iterdir()}
    assert set(sizes) == set(shown)
    assert max(sizes.values()) < 150_000
