from concurrent.futures import ThreadPoolExecutor

import pytest
import soundfile

from tests.support import songs


@pytest.fixture(scope="session")
def song(tmp_path_factory):
    """A file of the form ABAB, in equal quarters. It is one file, so that the daemon analyses it once."""
    path = tmp_path_factory.mktemp("songs") / "song.wav"
    soundfile.write(path, songs.song("ABAB"), songs.RATE, "FLOAT")
    return path


@pytest.fixture(scope="session", autouse=True)
def _jobs(request, tmp_path_factory, _own_cache):
    """A test that is marked `@job(run)` gets the result of `run(folder)` as `ran`.

    Jobs mostly wait for real time to pass, so they run beside the other tests.

    A worker of xdist cannot know which tests will be its own, and so starts none early.
    """
    items = [] if hasattr(request.config, "workerinput") else request.session.items
    marked = [item for item in items if hasattr(getattr(item, "function", None), "job")]
    if marked:
        # The first daemon may have to compile the engine, which the jobs' own should not do again beside it.
        request.getfixturevalue("_shared_daemon")
    pool = ThreadPoolExecutor(1)
    yield {item: pool.submit(item.function.job, tmp_path_factory.mktemp("job")) for item in marked}
    pool.shutdown(cancel_futures=True)


@pytest.fixture
def ran(request, tmp_path, _jobs):
    if request.node in _jobs:
        return _jobs[request.node].result()
    return request.function.job(tmp_path)
