"""The HTML of a report. Every text passes through `_element`, which escapes it."""

import base64
import html
from collections.abc import Iterator
from importlib.resources import files

from traitcomm._display import Table, cell_text, is_numeric, printable
from traitcomm._report.contents import Contents

# A second guard: the page may run no script and fetch nothing.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def render(contents: Contents) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return "\n".join(
        (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            _element("title", contents.title),
            f"<style>\n{style}</style>\n</head>\n<body>",
            *_body(contents),
            "</body>\n</html>\n",
        )
    )


def _body(contents: Contents) -> Iterator[str]:
    yield _element("h1", contents.title)
    yield _element("p", contents.subtitle, "subtitle")
    if contents.note:
        yield _element("p", contents.note, "note")
    if contents.tables:
        yield '<h2>Summary</h2>\n<div class="tables">'
        for table in contents.tables:
            yield from _table(table)
        yield "</div>"
    picture = base64.b64encode(contents.figure_png).decode()
    yield "<h2>Figure</h2>"
    yield f'<img alt="The standard figure of this result" src="data:image/png;base64,{picture}">'
    for heading, text in contents.scenarios.items():
        yield _element("h2", heading)
        yield _element("pre", text)


def _table(table: Table) -> Iterator[str]:
    caption, header, rows = table
    texts = [[cell_text(cell) for cell in row] for row in rows]
    styles = [
        "number" if column and is_numeric([row[column] for row in texts]) else ""
        for column in range(len(header))
    ]
    yield f"<div><table>{_element('caption', caption)}"
    yield f"<thead><tr>{''.join(map(_element, ['th'] * len(header), header, styles))}</tr></thead>"
    for row in texts:
        yield f"<tr>{''.join(map(_element, ['td'] * len(row), row, styles))}</tr>"
    yield "</table></div>"


def _element(tag: str, text: str, style: str = "") -> str:
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{html.escape(printable(text))}</{tag}>"
