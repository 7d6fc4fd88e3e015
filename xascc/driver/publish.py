"""Replacing a folder's results as a set: all of them, or none."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from xascc import files
from xascc.errors import InputError


@contextmanager
def published(directory: Path, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files, in subfolders too, go into `directory` as the `obsolete` ones leave.

    A failure or an interrupt, even among the final moves, puts the earlier files back.
    """
    with files.staged(directory) as scratch:
        new, old = scratch / "new", scratch / "old"
        new.mkdir()
        old.mkdir()
        yield new
        arriving = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
        for name in arriving:
            if (directory / name).is_dir():
                raise InputError(f"cannot write {directory / name}: it is a directory")
        for folder in {name.parent for name in arriving}:
            files.check_directory(directory / folder)
            (directory / folder).mkdir(exist_ok=True)
        leaving = sorted(name for name in {*arriving, *map(Path, obsolete)} if (directory / name).is_file())
        moves = [(directory / name, old / str(number)) for number, name in enumerate(leaving)]
        _move_all([*moves, *((new / name, directory / name) for name in arriving)])
        shutil.rmtree(new)
        shutil.rmtree(old)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
