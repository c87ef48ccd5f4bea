"""Running HiGHS so that it stops when the budget does."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import highspy

from exact.budget import Budget

Answer = TypeVar("Answer")

# How long a solver gets to notice that its time is up before it is left behind.
GRACE_SECONDS = 0.7


def quiet_highs(**options: object) -> Any:
    """A HiGHS instance that prints nothing. `threads` stays unset: changing it breaks HiGHS."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def obey(highs: Any, budget: Budget, *, mip: bool) -> None:
    """Interrupt each later run when the budget ends. HiGHS's own time limit is too soft."""

    def poll(event: Any) -> None:
        if budget.expired():
            event.interrupt()

    (highs.cbMipInterrupt if mip else highs.cbSimplexInterrupt).subscribe(poll)


def run_or_abandon(work: Callable[[], Answer], budget: Budget) -> Answer | None:
    """Run a MIP solve in a thread, and stop waiting soon after the budget ends.

    Presolve and the root LP poll nothing for minutes on a large model. An abandoned solve ends
    by itself at its next poll.
    """
    answers: list[Answer] = []
    errors: list[Exception] = []

    def run() -> None:
        try:
            answers.append(work())
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=run, name="fairk-solver", daemon=True)
    thread.start()
    while thread.is_alive() and not budget.expired():
        thread.join(0.05)
    thread.join(GRACE_SECONDS)
    if errors:
        raise errors[0]
    return answers[0] if answers else None
