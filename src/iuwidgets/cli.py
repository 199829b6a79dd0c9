"""The name by which an installed `iuwidgets` script finds the command."""

from .commands.cli import main as main
