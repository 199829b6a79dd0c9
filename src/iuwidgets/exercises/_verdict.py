"""What a checker says about an answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    """The result of `mark`. It is true in an `if` or an `assert` only when the answer is correct.

    Attributes
    ----------
    correct
        Whether the answer is right.
    message
        What `check` prints: a confirmation, or a hint.
    attempted
        False for an exercise that was left as it came.

    Examples
    --------
    >>> from iuwidgets.exercises import mark
    >>> blank = mark("1.1", ...)
    >>> bool(blank), blank.attempted
    (False, False)
    """

    correct: bool
    message: str
    attempted: bool = True

    def __bool__(self) -> bool:
        return self.correct


class Mistake(BaseException):
    """Ends a check with a hint. A student's own `except Exception` does not catch it."""

    def __init__(self, hint: str, *, attempted: bool = True) -> None:
        super().__init__(hint)
        self.verdict = Verdict(False, f"Not yet. {hint}" if attempted else hint, attempted)
