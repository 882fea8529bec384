import multiprocessing
import threading

import numpy as np

from graingraph.control import transfer


def test_large_arrays_arrive_whole_and_the_sender_lets_go_of_them():
    random = np.random.default_rng(0)
    large = random.random((400_001, 3), np.float32)
    result = {
        "large": large,
        "again": large,
        "view": large[1000:],
        "strided": large[::2],
        "small": np.arange(5),
    }
    expected = {name: array.copy() for name, array in result.items()}
    ours, theirs = multiprocessing.Pipe()
    sending = threading.Thread(target=transfer.send, args=(theirs, result), kwargs={"consume": True})
    sending.start()
    received = transfer.receive(ours)
    sending.join()
    for name, array in expected.items():
        np.testing.assert_array_equal(received[name], array, strict=True)
    assert large.size == 0
