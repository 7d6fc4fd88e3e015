"""Python's collector of cycles, which by default looks through long programs again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 30_000  # between two collections of the youngest


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect less often inside this block or decorated function, unless that is so already."""
    young, *older = gc.get_threshold()
    if not 0 < young < _NEW_OBJECTS:
        yield
        return
    gc.set_threshold(_NEW_OBJECTS, *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
