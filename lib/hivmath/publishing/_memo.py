"""Spares a build the small, slow jobs that the last good build did with the very same inputs."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from hivmath._paths import ROOT
from hivmath.publishing import _cache

_NAME = "memo"
# The last build's results and this one's, by a digest of their inputs.
_results: ContextVar[tuple[dict[str, Any], dict[str, Any]]] = ContextVar("results")


@contextmanager
def kept_in(folder: Path | None, fresh: bool, surroundings: str) -> Iterator[None]:
    """Within this, `remembered` remembers. Nothing is kept from a build that fails."""
    stored, sources, now = {} if fresh else _cache.load(folder, _NAME), _sources(), dict[str, Any]()
    earlier = stored["results"] if stored.get("surroundings") == surroundings else {}
    token = _results.set((earlier, now))
    try:
        yield
    finally:
        _results.reset(token)
    # After an edit in mid-build, a result may not be that of the inputs it is filed under.
    if folder and _sources() == sources and _cache.surroundings() == surroundings:
        _cache.save(folder, _NAME, {"surroundings": surroundings, "results": now})


def remembered(inputs: list[Any], make: Callable[[], Any]) -> Any:
    """What `make` returns, which must be fit for JSON, and must not be altered.

    `inputs` must hold all that it depends on, beyond the library, the data and the packages.
    """
    earlier, now = _results.get(({}, {}))
    key = _cache.digest(json.dumps(inputs, sort_keys=True).encode())
    if key not in now:
        now[key] = earlier[key] if key in earlier else make()
    return now[key]


def _sources() -> list[object]:
    return [_cache.contents(ROOT / "book"), *(p.read_bytes() for p in sorted(ROOT.glob("_*.yml")))]
