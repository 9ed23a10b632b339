import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

from iwsd_core import StudyError
from iwsd_core.blas import one_blas_thread
from iwsd_core.methods.base import Method
from tests.study.helpers import score

BLAS = ThreadpoolController().select(user_api="blas")
pytestmark = pytest.mark.skipif(not len(BLAS), reason="This BLAS has no setting for its threads.")


def threads():
    return {library.num_threads for library in BLAS.lib_controllers}


@pytest.fixture(autouse=True)
def _the_caller_wants_three():
    with threadpool_limits(3, "blas"):
        assert threads() == {3}
        yield


def test_a_study_computes_on_one_thread_and_puts_the_setting_back(make_study, monkeypatch, tmp_path):
    seen, verdict = [], Method.verdict.fget
    monkeypatch.setattr(Method, "verdict", property(lambda self: seen.append(threads()) or verdict(self)))
    study = make_study(tolerance=0.01)
    for call in (lambda: score(study, 9), study.status, lambda: study.export(tmp_path / "report.html")):
        assert threads() == {3}
        count = len(seen)
        call()
        assert len(seen) > count
    with pytest.raises(StudyError):
        study.configure(capacities={"okapi": 1})
    assert threads() == {3} and set().union(*seen) == {1}


def test_only_the_outermost_call_restores():
    with one_blas_thread():
        with one_blas_thread():
            assert threads() == {1}
        assert threads() == {1}
    assert threads() == {3}


def test_a_call_that_outlasts_the_first_stays_limited_and_restores():
    entered, alone = threading.Event(), threading.Event()

    def outlast():
        with one_blas_thread():
            entered.set()
            assert alone.wait(30)
            return threads()

    with ThreadPoolExecutor(1) as pool:
        with one_blas_thread():
            later = pool.submit(outlast)
            assert entered.wait(30)
        alone.set()
        assert later.result() == {1}
    assert threads() == {3}


def test_studies_in_several_threads_leave_the_setting_as_it_was(make_study):
    studies = [make_study() for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        assert [len(asked) for asked in pool.map(lambda study: score(study, 15), studies)] == [15] * 3
    assert threads() == {3}


def test_a_setting_that_the_caller_makes_meanwhile_stands():
    with one_blas_thread():
        chosen = BLAS.limit(limits=2)
    with chosen:
        assert threads() == {2}
