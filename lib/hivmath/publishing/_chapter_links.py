"""Gives each notebook's page its student notebook, and links to the source of what it calls."""

import ast
import inspect
import pkgutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from hivmath.publishing import _contents, _folder, _online, _student, _wheel
from hivmath.publishing._truth import _source


def called(page: _contents.Page) -> dict[str, Any]:
    """The library's functions and classes that a notebook names, the teaching tools aside."""
    parts = [node for cell in _source.read(page).cells for node in ast.walk(cell.tree)]
    origins = {"hivmath": "hivmath"} | {
        alias.asname or alias.name: f"{node.module}.{alias.name}"
        for node in parts
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("hivmath")
        for alias in node.names
    }
    found = {}
    for dotted in set(map(_dotted_name, parts)):
        head, dot, rest = dotted.partition(".")
        try:
            name = origins[head] + dot + rest
            thing = pkgutil.resolve_name(name)
        except (KeyError, AttributeError, ValueError):
            continue
        is_tool = name.startswith(("hivmath.teaching", "hivmath.exercises"))
        if (inspect.isfunction(thing) or inspect.isclass(thing)) and not is_tool:
            found[name.removeprefix("hivmath.")] = thing
    return dict(sorted(found.items()))


def _dotted_name(node: ast.AST) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted_name(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _add_links(app: Sphinx, tree: nodes.document) -> None:
    here = app.env.docname
    page = next((page for page in _contents.notebooks() if page.name == here), None)
    if page is None:
        return
    root = "../" * here.count("/")
    sources = ", ".join(
        f'<a href="{root}_modules/{thing.__module__.replace(".", "/")}.html#{thing.__qualname__}">'
        f"{name}</a>"
        for name, thing in called(page).items()
    )
    name = _student.file_name(page)
    links = [
        f'<a download href="{root}notebooks/{name}">Download the notebook</a>',
        _online.colab_link(name),
        f'<a href="{root}slides/{page.stem}.html">Slides</a>' * page.deck.source.exists(),
        f"Source of {sources}" * bool(sources),
    ]
    html = f'<p class="hm-links">{" · ".join(filter(None, links))}</p>'
    next(tree.findall(nodes.section)).insert(1, nodes.raw("", html, format="html"))


def _write_notebooks(app: Sphinx) -> None:
    for name, text in _folder.files().items():
        path = Path(app.outdir, "notebooks", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    if _online.site_address():
        _wheel.write(Path(app.outdir))


def setup(app: Sphinx) -> None:
    # Both early, while the kernels are still at work.
    app.connect("doctree-read", _add_links)
    app.connect("builder-inited", _write_notebooks)
