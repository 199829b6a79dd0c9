"""Markdown → HTML that needs no network: formulas become MathML, and pictures are embedded."""

import base64
import html
import mimetypes
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import mistune

from ..errors import InputError
from .page import Written, blaming

QUOTE = re.compile(r'<span class="iu-quote" data-name="(.*?)">')
# As in Pandoc, "$5 or $10" is no formula: a closing $ has no space before it and no digit after.
_FORMULA = r"\$\$(?P<shown>[\s\S]+?)\$\$|\$(?![\s$])(?P<inline>(?:[^$\\]|\\.)+?)(?<!\s)\$(?!\d)"


def prose(path: Path, text: Written, *, inline: bool = False) -> Written:
    """The HTML of some paragraphs, or with `inline` of a few words. Raw HTML stays text."""
    _RENDERER.path, _RENDERER.source = path, text
    tokens = _MARKDOWN.inline(text.strip(), {}) if inline else None
    made = _MARKDOWN(text) if tokens is None else _RENDERER(tokens, mistune.BlockState())
    return Written.at(text.line, str(made).strip())


def quoted(words: str) -> list[str]:
    """The names of the figures and settings that this HTML quotes."""
    return [html.unescape(name) for name in QUOTE.findall(words)]


class _Renderer(mistune.HTMLRenderer):
    path: Path
    source: Written

    def blaming(self, part: str) -> Any:
        above = self.source.count("\n", 0, max(self.source.find(part), 0))
        return blaming(self.path, Written.at(self.source.line + above, part))

    def formula(self, tex: str, display: str) -> str:
        from latex2mathml.converter import convert

        with self.blaming(tex):
            try:
                made = convert(tex, display=display)
            except Exception:
                made = ""
            if not made or tex.replace(r"\{", "").count("{") != tex.replace(r"\}", "").count("}"):
                raise InputError(f"The formula {tex.strip()} is not complete. Check its braces.")
            if unknown := re.search(r">(\\[A-Za-z]+)<", made):
                raise InputError(f"The formula has a command that is not known: {unknown[1]}.")
        # The converter leaves the words in \text{} unescaped.
        return re.sub("(?<=<mtext>).*?(?=</mtext>)", lambda x: mistune.safe_entity(x[0]), made)

    def quote(self, name: str) -> str:
        return f'<span class="iu-quote" data-name="{html.escape(" ".join(name.split()))}">…</span>'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return super().link(text, url, title).replace("<a ", '<a target="_blank" ', 1)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        file, kind = self.path.parent / unquote(url), mimetypes.guess_type(url)[0] or ""
        with self.blaming(url):
            if not (kind.startswith("image/") and file.is_file()):
                raise InputError(f"There is no picture {url} in the course's folder.")
        source = f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"
        return f'<img src="{source}" alt="{mistune.util.striptags(text)}">'


def _formula(_: Any, found: re.Match[str], state: Any) -> int:
    attrs = {"display": "block" if found["shown"] else "inline"}
    tex = found["shown"] or found["inline"]
    state.append_token({"type": "formula", "raw": tex, "attrs": attrs})
    return found.end()


def _quote(_: Any, found: re.Match[str], state: Any) -> int:
    state.append_token({"type": "quote", "raw": found["quoted"]})
    return found.end()


_RENDERER = _Renderer(escape=True)
_MARKDOWN = mistune.create_markdown(renderer=_RENDERER, plugins=["table"])
_MARKDOWN.block.rules.remove("raw_html")
_MARKDOWN.inline.register("formula", _FORMULA, _formula, before="codespan")
_MARKDOWN.inline.register("quote", r"\{\{(?P<quoted>[^{}]+)\}\}", _quote, before="codespan")
