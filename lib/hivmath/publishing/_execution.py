"""Runs the notebooks side by side, in the background, unless their results are in the cache."""

import os
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any, Self

import nbformat
from tqdm import tqdm

from hivmath.publishing import _cache, _compiled
from hivmath.publishing._contents import Page
from hivmath.publishing._kernel import Kernel
from hivmath.publishing._truth._editions import Book

# The same name as in hivmath.teaching, which takes a second to import.
_FOR_THE_SITE = {"HIVMATH_SITE_BUILD": "1"}
# Beyond this, memory grows and the slowest chapter still sets the time.
_MOST_KERNELS = 4


class Execution:
    """Entering it starts the notebooks, and leaving it stops any that are still running.

    `fresh` runs every one, whatever is in `cache`.
    """

    def __init__(self, pages: Sequence[Page], cache: Path | None, fresh: bool = False) -> None:
        self._cache, self.surroundings = cache, _cache.surroundings()
        self._notebooks = {page.name: nbformat.read(page.source, as_version=4) for page in pages}
        book = Book()
        for page in pages:
            book.prepare(page, self._notebooks[page.name])
        self._keys = {
            name: _cache.key(self._notebooks[name], self.surroundings) for name in self._notebooks
        }
        self._earlier = {name: _cache.load(cache, name) for name in self._notebooks}
        stale = [n for n, key in self._keys.items() if fresh or self._earlier[n].get("key") != key]
        # Slowest first. With no times to go by, later chapters are the heavier.
        self.queue = sorted(stale, key=lambda n: self._earlier[n].get("seconds", 1e9))[::-1]
        self._kernels = {n: Kernel(self._notebooks[n], f"{n}.ipynb") for n in self.queue}
        self._compiled = {} if fresh else {n: self._earlier[n].get("compiled") for n in stale}
        self._runs: dict[str, Future[None]] = {}

    def __enter__(self) -> Self:
        self._progress = tqdm(
            total=len(self.queue),
            bar_format="Building the book: {n} of {total} notebooks run, {elapsed}",
            mininterval=0,
            leave=False,
            disable=None,
        )
        self._pool = ThreadPoolExecutor(min(_cores(), _MOST_KERNELS))
        self._runs = {name: self._pool.submit(self._run, name) for name in self.queue}
        return self

    def __exit__(self, *_error: object) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
        for kernel in self._kernels.values():
            kernel.stop()
        self._pool.shutdown()
        self._progress.close()

    def __contains__(self, name: str) -> bool:
        return name in self._notebooks

    def result(self, name: str) -> nbformat.NotebookNode:
        """Wait for a notebook's outputs. Raises as soon as any notebook fails."""
        notebook = self._notebooks[name]
        if name in self._runs:
            for run in as_completed(self._runs.values()):
                run.result()
                if run is self._runs[name]:
                    break
        else:
            earlier: Any = nbformat.from_dict(self._earlier[name])
            notebook.metadata = earlier.metadata
            for cell, kept in zip(_code_cells(notebook), earlier.cells, strict=True):
                cell.update(kept)
        return notebook

    def _run(self, name: str) -> None:
        start, notebook = time.perf_counter(), self._notebooks[name]
        compiled = _compiled.run(
            self._kernels[name], self._compiled.get(name), self.surroundings, **_FOR_THE_SITE
        )
        # If the library was edited meanwhile, no key describes these results.
        if self._cache and _cache.surroundings() == self.surroundings:
            results = {
                "key": self._keys[name],
                "seconds": time.perf_counter() - start,
                "compiled": compiled,
                "metadata": notebook.metadata,
                "cells": [
                    {"outputs": cell.outputs, "execution_count": cell.execution_count}
                    for cell in _code_cells(notebook)
                ],
            }
            _cache.save(self._cache, name, results)
        self._progress.update()


def _code_cells(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
