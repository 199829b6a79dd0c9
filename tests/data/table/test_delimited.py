"""However a text table is saved, it reads as the clean one does."""

import pytest
from invented import CLEAN, check

HEADER, *LINES = CLEAN.splitlines()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200,0"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("thé", '"two\nlines, ""quoted"""'),
        CLEAN.replace("thé", "Total"),
        CLEAN.replace("thé", "padded\0"),
        CLEAN.upper(),
        "Invented calls\nExported,2024-04-01\n\n" + CLEAN,
        "Invented calls,,\n,,\n" + CLEAN + "Total,,1268.75\n\nSource: nowhere",
        "# a comment, with, several, commas, in it\n" + CLEAN,
        "\n".join([HEADER, "date and time,name,seconds", *LINES]),
        "\n".join([HEADER, LINES[0], HEADER, *LINES[1:]]),
        "\n".join([HEADER, *LINES[::-1]]),
    ],
)
def test_forms(text):
    check(text.encode())


def test_no_header():
    check("\n".join(LINES).encode(), duration_unit="s")
