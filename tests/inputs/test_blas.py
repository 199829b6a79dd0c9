import pytest
from rate_samples import draw, peaked
from threadpoolctl import ThreadpoolController, threadpool_limits

import iuwidgets as iu
from iuwidgets.core.penalised_likelihood import Likelihood
from iuwidgets.inputs import _blas, fitting

BLAS = ThreadpoolController().select(user_api="blas")


def threads():
    return {pool["num_threads"] for pool in BLAS.info()}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, "blas"):
        if threads() != {2}:
            pytest.skip("This BLAS has no threads to limit.")
        yield


def test_a_fit_uses_one_thread_and_gives_the_others_back(monkeypatch):
    during, sandwich = [], fitting.sandwich
    monkeypatch.setattr(fitting, "sandwich", lambda *a: during.append(threads()) or sandwich(*a))
    data = draw(peaked(), 3, 1)
    iu.fit_spline(data)
    assert during == [{1}]
    assert threads() == {2}
    with pytest.raises(iu.InputError):
        iu.fit_spline(data, n_basis=1)
    assert threads() == {2}


@pytest.mark.parametrize(
    "work",
    [iu.fit_linear, lambda data: iu.fit_spline(data, criterion="ric").criterion_curve],
    ids=["linear", "criterion curve"],
)
def test_every_likelihood_is_maximised_on_one_thread(monkeypatch, work):
    during, score = set(), Likelihood.score
    monkeypatch.setattr(Likelihood, "score", lambda *a: during.update(threads()) or score(*a))
    work(draw(peaked(), 3, 1))
    assert during == {1}
    assert threads() == {2}


def test_fits_that_overlap_may_end_in_any_order():
    first, second = _blas.one_thread(), _blas.one_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert threads() == {1}
    second.__exit__(None, None, None)
    assert threads() == {2}
