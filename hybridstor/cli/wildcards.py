"""Windows' shells leave it to each program to expand wildcards, and no shell expands those in NAME=FILE."""

import glob
import os
from collections.abc import Iterable, Iterator


def expanded(words: Iterable[str]) -> Iterator[str]:
    """Only * and ? are wild, as no file's name holds them. typer would take "Plant 2.xlsx" for "Plant [v2].xlsx"."""
    for word in words:
        if os.path.lexists(word):
            yield word
        else:
            pattern = os.path.expandvars(os.path.expanduser(word))  # noqa: PTH111
            yield from sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True)) or [pattern]  # noqa: PTH207
