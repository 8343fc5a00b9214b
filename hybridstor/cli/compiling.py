"""The solvers are compiled when they are first used, which takes long enough to look like a hang."""

from numba.core import event

from hybridstor.cli.feedback import Terminal
from hybridstor.language import msg


class _Notice(event.Listener):  # type: ignore[misc]
    is_given = False

    def on_start(self, _: object) -> None:
        if not self.is_given:
            self.is_given = True
            Terminal().say(msg("Compiling the solvers for this computer. It takes about a minute, once."), err=True)

    def on_end(self, _: object) -> None:
        pass


def tell_of_compiling() -> event.Listener:
    """Call it before the solvers are imported. numba raises no such event for what it has kept from an earlier run."""
    event.register("numba:compile", notice := _Notice())
    return notice
