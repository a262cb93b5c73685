"""The HTML of a report. Every text passes through `element`, which escapes it."""

import base64
import html
from collections.abc import Iterator
from importlib.resources import files

from traitcomm._display import Table, cell_text, is_numeric, printable

# A second guard: the page may run no script and fetch nothing.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(title: str, body: list[str]) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return "\n".join(
        (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            element("title", title),
            f"<style>\n{style}</style>\n</head>\n<body>",
            element("h1", title),
            *body,
            "</body>\n</html>\n",
        )
    )


def tables(summary: list[Table]) -> list[str]:
    lines = [line for table in summary for line in _table(table)]
    return ['<h2>Summary</h2>\n<div class="tables">', *lines, "</div>"] if lines else []


def picture(png: bytes, caption: str) -> list[str]:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    image = f'<img alt="The standard figure of this result" src="{source}">'
    return ["<h2>Figure</h2>\n<figure>", image, element("figcaption", caption), "</figure>"]


def _table(table: Table) -> Iterator[str]:
    caption, header, rows = table
    texts = [[cell_text(cell) for cell in row] for row in rows]
    styles = [
        "number" if column and is_numeric([row[column] for row in texts]) else ""
        for column in range(len(header))
    ]
    yield f"<div><table>{element('caption', caption)}"
    yield f"<thead><tr>{''.join(map(element, ['th'] * len(header), header, styles))}</tr></thead>"
    for row in texts:
        yield f"<tr>{''.join(map(element, ['td'] * len(row), row, styles))}</tr>"
    yield "</table></div>"


def element(tag: str, text: str, style: str = "") -> str:
    opening = f'{tag} class="{style}"' if style else tag
    return f"<{opening}>{html.escape(printable(text))}</{tag}>"
