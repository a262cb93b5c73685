import re
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "extensions.md"


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """The files of the manual's worked examples, by name."""
    folder = tmp_path_factory.mktemp("examples")
    blocks = re.findall(r"```python\n(# (\w+)\.py\n.*?)```", PAGE.read_text("utf-8"), re.S)
    for body, name in blocks:
        (folder / f"{name}.py").write_text(body, encoding="utf-8")
    return {name: folder / f"{name}.py" for _, name in blocks}
