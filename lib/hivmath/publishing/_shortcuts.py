"""Spares Sphinx work that it would otherwise repeat, for each page or in each build."""

from functools import cache
from typing import Any

from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.search.en import SearchEnglish

from hivmath.publishing import _memo


class _English(SearchEnglish):
    """Stems each word once for the book."""

    def init(self, options: dict[str, str]) -> None:
        super().init(options)
        self.stemmer.stemWord = cache(self.stemmer.stemWord)


def _remember_highlighting(app: Sphinx) -> None:
    if not isinstance(app.builder, StandaloneHTMLBuilder):
        return
    highlighter = app.builder.highlighter
    highlight, style = highlighter.highlight_block, repr(highlighter.formatter_args)

    def highlight_once(code: str, language: str, location: Any = None, **options: Any) -> str:
        inputs = ["highlighted", code, language, style, repr(options)]
        return _memo.remembered(
            inputs, lambda: highlight(code, language, location=location, **options)
        )

    highlighter.highlight_block = highlight_once  # type: ignore[assignment, method-assign]


def setup(app: Sphinx) -> None:
    app.add_search_language(_English)
    app.connect("builder-inited", _remember_highlighting)
