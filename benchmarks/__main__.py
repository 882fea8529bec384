"""Runs the benchmarks that are named, or all but the soak: `python -m benchmarks [NAME…]`.

Each has a process of its own, so that none inherits another's memory.
"""

import subprocess
import sys

USUAL = (
    *("start", "analysis", "long", "voices", "granulators", "stage"),
    *("structure", "jukebox", "timbre", "explorer", "corpus", "tour", "loop_search", "page"),
)


def main(names: list[str]) -> None:
    failed = []
    for name in names or USUAL:
        print(f"\n## {name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
            failed.append(name)
    if failed:
        raise SystemExit(f"these did not run to their end: {', '.join(failed)}")


if __name__ == "__main__":
    main(sys.argv[1:])
