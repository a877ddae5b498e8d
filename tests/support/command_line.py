"""The `acude` command, run in this process for speed, through its real entry point."""

import csv
import io
import logging
import sys
from dataclasses import dataclass

from acude.cli.main import run


@dataclass
class Result:
    status: int
    out: str
    err: str


class CommandLine:
    def __init__(self, folder, monkeypatch, capfd):
        self.folder = folder
        self._monkeypatch, self._capfd = monkeypatch, capfd

    def __call__(self, *arguments, typed=""):
        self._monkeypatch.setattr(sys, "argv", ["acude", *map(str, arguments)])
        self._monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        self._capfd.readouterr()
        handlers, status = logging.root.handlers[:], 0
        try:
            run()
        except SystemExit as exit:
            status = exit.code or 0
        finally:
            logging.root.handlers[:] = handlers
            sys.stdout.flush()
        return Result(status, *self._capfd.readouterr())

    def ok(self, *arguments, **options):
        result = self(*arguments, **options)
        assert result.status == 0, result.err
        return result

    def init(self, name="Cuerpo", country="CL", timezone="America/Santiago"):
        return self.ok("init", "--name", name, "--country", country, "--timezone", timezone)

    def bring(self, kind, content, *flags, name="list.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self("import", kind, path, *flags)

    def rows(self, kind, *flags):
        return list(csv.DictReader(io.StringIO(self.ok("export", kind, *flags).out)))
