"""The command line. Each command imports what it needs when it runs, so that the others start quickly."""


def main() -> None:
    from graingraph.startup import begin

    begin()
    from graingraph.cli.app import run

    run()
