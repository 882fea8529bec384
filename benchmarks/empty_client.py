"""A JACK client that does nothing. When its input ends, it prints how many underruns it was told of."""

import ctypes
import ctypes.util
import sys

import numba


def main() -> None:
    jack = ctypes.CDLL(ctypes.util.find_library("jack"))
    jack.jack_client_open.restype = ctypes.c_void_p
    client = ctypes.c_void_p(jack.jack_client_open(b"empty", 1, None))
    underruns = []
    process = numba.cfunc("int32(uint32, intp)")(lambda frames, argument: 0)
    count = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(lambda argument: underruns.append(1) or 0)
    jack.jack_set_process_callback(client, ctypes.c_void_p(process.address), None)
    jack.jack_set_xrun_callback(client, count, None)
    jack.jack_activate(client)
    print("ready", flush=True)
    sys.stdin.readline()
    underruns.clear()
    sys.stdin.read()
    print(len(underruns))
    jack.jack_client_close(client)


if __name__ == "__main__":
    main()
