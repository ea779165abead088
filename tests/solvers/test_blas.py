from concurrent.futures import ThreadPoolExecutor

from threadpoolctl import threadpool_info, threadpool_limits

from baselcore.solvers.blas import one_blas_thread


def threads():
    return sum(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")


def test_overlapping_solves_restore_the_threads_when_the_last_ends():
    with ThreadPoolExecutor(1) as user:
        original = user.submit(threadpool_limits, 2, "blas").result()
    before, first = threads(), one_blas_thread()
    with ThreadPoolExecutor(1) as other_user:
        other_user.submit(first.__enter__).result()
        with one_blas_thread():
            other_user.submit(first.__exit__, None, None, None).result()
            during = threads()
        after = threads()
    with ThreadPoolExecutor(1) as user:
        user.submit(original.restore_original_limits).result()
    assert during < before == after
