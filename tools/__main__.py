import sys

from tools import ROOT, build, builders

for name in sys.argv[1:] or builders():
    for path, data in build(name).items():
        if not path.exists() or path.read_bytes() != data:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            print(path.relative_to(ROOT))
