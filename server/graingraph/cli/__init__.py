"""The command line. Each command imports what it needs when it runs, so that the others start quickly."""


def main() -> None:
    from graingraph.control.worker import use_one_thread

    use_one_thread()
    from graingraph.cli.app import run

    run()
