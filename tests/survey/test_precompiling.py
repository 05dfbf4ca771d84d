import sys

from fragui.survey.sampler import precompiling


def test_a_fit_waits_for_the_compiler_and_leaves_the_cache_filled(monkeypatch):
    monkeypatch.setattr(precompiling, "_started", [])
    with monkeypatch.context() as stale:
        stale.setattr(precompiling, "is_cached", lambda: False)
        precompiling.start()
        precompiling.start()
    statuses = []
    precompiling.wait(lambda fraction, text: statuses.append(text))
    (process,) = precompiling._started
    assert (process.args[0], process.returncode) == (sys.executable, 0)
    assert set(statuses) == {precompiling.COMPILING}
    assert precompiling.is_cached()
