"""Build a copy of the book, and measure the build, rebuilds, each page and each explorer."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil

from hivmath._paths import ROOT
from hivmath.publishing import _browser, _cache, _contents

# Each redraw is timed from the input event to the end of layout.
REDRAW = """() => [...document.querySelectorAll(".explorer")].flatMap(root =>
  [...root.querySelectorAll("input")].flatMap(slider => Array.from({length: 60}, (_, step) => {
    slider.value = step % (Number(slider.max) + 1);
    const start = performance.now();
    slider.dispatchEvent(new Event("input", {bubbles: true}));
    root.querySelector("svg").getBBox();
    return performance.now() - start;
  }))).sort((a, b) => a - b)"""


def build(copy: Path, label: str, full: float | None = None) -> float:
    command = [sys.executable, "-m", "hivmath", "build", "site"]
    # An author's settings: results are reused, and Python keeps its bytecode.
    usual = {"CI": "", "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | usual | {"PYTHONPATH": str(copy / "lib")}
    start, before, peak = time.perf_counter(), os.times(), 0
    process = psutil.Popen(command, cwd=copy, env=environment, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.2)
    if process.returncode:
        sys.exit("The build failed.")
    seconds, cpu = time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])
    share = f", {seconds / full:.0%} of a full build" if full else ""
    print(f"{label}: {seconds:.0f} s ({cpu:.0f} s of CPU), peak memory {peak / 1e9:.2f} GB{share}")
    return seconds


def rebuild(copy: Path, name: str, kind: str, label: str, full: float) -> None:
    """Edit the first cell of this kind in a chapter, and build again."""
    notebook = nbformat.read(copy / f"{name}.ipynb", as_version=4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == kind)
    cell.source += "\n# Edited." if kind == "code" else "\n\nEdited."
    nbformat.write(notebook, copy / f"{name}.ipynb")
    build(copy, f"After editing {label} of {Path(name).name}", full)


def report(site: Path, seconds: dict[str, float]) -> None:
    print(
        f"\n{'page':<18}{'executed, s':>12}{'HTML, MB':>10}{'redraw median, 95th centile, ms':>34}"
    )
    with _browser.launch() as browser:
        tab = browser.new_page()
        for page in _contents.pages():
            html = site / f"{page.name}.html"
            tab.goto(html.as_uri())
            tab.evaluate("window.MathJax?.startup?.promise")
            times = tab.evaluate(REDRAW)
            redraw = ", ".join(f"{times[int(q * len(times))]:.1f}" for q in (0.5, 0.95) if times)
            ran = f"{seconds[page.name]:.1f}" if page.name in seconds else ""
            print(f"{html.stem:<18}{ran:>12}{html.stat().st_size / 1e6:>10.2f}{redraw:>34}")


def measure_builds(copy: Path) -> None:
    for folder in ("book", "data", "lib"):
        shutil.copytree(ROOT / folder, copy / folder)
    for file in ROOT.glob("_*.yml"):
        shutil.copy(file, copy)
    full = build(copy, "Full build")
    names = [page.name for page in _contents.notebooks()]
    seconds = {name: _cache.load(copy / "_build/cache", name)["seconds"] for name in names}
    slowest = max(names, key=seconds.__getitem__)
    rebuild(copy, slowest, "markdown", "the prose", full)
    for name in names:
        rebuild(copy, name, "code", "the code", full)
    # The worst edit also changes the model that JAX must compile.
    results = _cache.load(copy / "_build/cache", slowest)
    _cache.save(copy / "_build/cache", slowest, results | {"compiled": None})
    rebuild(copy, slowest, "code", "the code (and discarding what JAX compiled)", full)
    report(copy / "site", seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        measure_builds(Path(work))
