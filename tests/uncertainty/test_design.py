import pytest

import iuwidgets as iu


@pytest.mark.parametrize(
    ("k", "kind", "n"),
    [(9, "full", 550), (10, "full", 1064), (9, "fractional", 166), (10, "fractional", 168)],
)
def test_sizes_are_the_published_ones(k, kind, n):
    design = iu.composite_design(k, kind)
    assert len(design) == len(design.points) == len(design.kinds) == n


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((121,), "at most 120"),
        ((0,), "at least 1"),
        ((16, "full"), "fractional"),
        ((3, "x"), "one of"),
    ],
)
def test_impossible_designs_are_refused(arguments, message):
    with pytest.raises(iu.InputError, match=message):
        iu.composite_design(*arguments)
