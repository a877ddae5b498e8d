from acude.cli.main import run

run()
