"""Fills the caches of compiled code, by starting the daemon once."""

from tests.support.daemon import Daemon

if __name__ == "__main__":
    Daemon().close()
