"""`%load_ext iuwidgets`: the `%iu` magic, and results that display with their chart."""

import inspect
import shlex
from typing import Any

from IPython.core.error import UsageError

from .. import widgets
from ..charts.catalogue import CHARTS
from ..course import TOPICS
from ..errors import InputError
from ..export.page import summary
from ..inputs import Inputs

_SHOWN = (*CHARTS, Inputs)


def load_ipython_extension(shell: Any) -> None:
    """Add the `%iu` magic, and display each result with its chart.

    `%load_ext iuwidgets` calls this. `%iu` alone then lists the explorers, `%iu bias size=50` opens
    one with a setting, and `%iu fit data` opens one on a variable of your own.

    Parameters
    ----------
    shell
        The IPython shell.

    Examples
    --------
    >>> from IPython.core.interactiveshell import InteractiveShell
    >>> from traitlets.config import Config
    >>> shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    >>> iu.load_ipython_extension(shell)
    >>> shell.find_line_magic("iu") is not None
    True
    >>> iu.unload_ipython_extension(shell)
    >>> InteractiveShell.clear_instance()
    """

    def iu(line: str) -> Any:
        """List the explorers, or open one: %iu NAME [VARIABLE ...] [SETTING=VALUE ...]

        For example `%iu bias scenario=cubic2 size=50`, `%iu fit data` or `%iu bias model inputs`.
        """
        try:
            return _open(shlex.split(line), shell.user_ns)
        except ValueError as error:
            raise UsageError(str(error)) from None

    shell.register_magic_function(iu, "line")
    for kind in _SHOWN:
        shell.display_formatter.formatters["text/html"].for_type(kind, summary)


def unload_ipython_extension(shell: Any) -> None:
    """Undo `load_ipython_extension`. `%unload_ext iuwidgets` calls this.

    Parameters
    ----------
    shell
        The IPython shell.

    Examples
    --------
    >>> from IPython.core.interactiveshell import InteractiveShell
    >>> from traitlets.config import Config
    >>> shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    >>> iu.load_ipython_extension(shell)
    >>> iu.unload_ipython_extension(shell)
    >>> shell.find_line_magic("iu") is None
    True
    >>> InteractiveShell.clear_instance()
    """
    shell.magics_manager.magics["line"].pop("iu", None)
    for kind in _SHOWN:
        shell.display_formatter.formatters["text/html"].pop(kind, None)


def _open(words: list[str], variables: dict[str, Any]) -> Any:
    if not words:
        print("%iu NAME [VARIABLE ...] [SETTING=VALUE ...] opens an explorer:\n")
        for name, topic in TOPICS.items():
            print(f"  {name:<12} {topic.summary}")
        return None
    name, *rest = words
    if name not in TOPICS:
        raise InputError(f"There is no explorer {name!r}. Choose from: {', '.join(TOPICS)}.")
    names = [word for word in rest if "=" not in word]
    for variable in names:
        if variable not in variables:
            raise InputError(f"There is no variable {variable!r}. Give a setting as name=value.")
    topic = TOPICS[name]
    kind = getattr(widgets, topic.explorer)
    most = 2 if "inputs" in inspect.signature(kind.__init__).parameters else 1
    if len(names) > most:
        raise InputError(
            f"%iu {name} takes at most {most} variable{'s' * (most > 1)}, not {len(names)}."
        )
    opening = {k: v for k, v in topic.settings.items() if not (names and k == "scenario")}
    settings = dict(word.split("=", 1) for word in rest if "=" in word)
    return kind(*(variables[each] for each in names), **opening | settings)
