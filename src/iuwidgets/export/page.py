"""Self-contained HTML, in which the user's text stays text."""

import base64
from collections.abc import Iterable, Mapping
from html import escape

from ..charts.catalogue import chart
from ..charts.marks import Chart
from ..charts.still import image

_STYLE = """
body { max-width: 62em; margin: 2em auto; padding: 0 1em; font: 16px/1.5 system-ui, sans-serif; }
h1, p, li, td { overflow-wrap: anywhere; }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26em, 100%), 1fr)); }
table { margin-bottom: 1em; }
img { max-width: 100%; }
pre { padding: 0.7em; background: #f4f4f4; font-size: 0.9em; white-space: pre-wrap; }
pre { overflow-wrap: anywhere; }
th { min-width: min(12em, 30vw); padding-right: 1em; text-align: left; vertical-align: top; }
.note { margin: 0.4em 0; color: #444; font-size: 0.92em; }
.warning { padding-left: 0.8em; border-left: 0.3em solid #d55e00; }
"""
# Nothing on the page may run or be fetched, whatever a file's name or cells hold.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def picture(drawn: Chart) -> str:
    source = base64.b64encode(image(drawn, "svg")).decode()
    alternative = escape(f"{drawn.title}. {drawn.description}")
    return f'<img src="data:image/svg+xml;base64,{source}" alt="{alternative}">'


def summary(result: object) -> str:
    """A result's printed summary above its chart, as a notebook shows it."""
    text = f'<pre style="white-space: pre-wrap">{escape(repr(result))}</pre>'
    return f'{text}<div style="max-width: 46em">{picture(chart(result))}</div>'


def section(
    title: str,
    sentence: str = "",
    charts: Iterable[Chart] = (),
    *,
    printed: Iterable[str] = (),
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
    table: Mapping[str, object] | None = None,
) -> str:
    """A heading and what stands under it. Every text is escaped."""
    rows = [
        f"<tr><th>{escape(k)}</th><td>{escape(str(v))}</td></tr>" for k, v in (table or {}).items()
    ]
    parts = [
        f"<h2>{escape(title)}</h2>",
        *(f'<p class="warning">{escape(warning)}</p>' for warning in warnings),
        f"<p>{escape(sentence)}</p>" if sentence else "",
        f"<table>{''.join(rows)}</table>" if rows else "",
        f'<div class="charts">{"".join(map(picture, charts))}</div>',
        *(f'<p class="note">{escape(note)}</p>' for note in notes),
        *(f"<pre>{escape(each)}</pre>" for each in printed),
    ]
    return "\n".join(filter(None, parts))


def page(title: str, sections: Iterable[str]) -> str:
    head = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}</title>
<style>{_STYLE}</style>
</head>
<body>
<main>
<h1>{escape(title)}</h1>
"""
    return "".join([head, *(f"{each}\n" for each in sections), "</main>\n</body>\n</html>\n"])
