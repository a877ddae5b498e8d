"""The last release, unpacked from the repository's history, for a benchmark to run beside."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "9874035"
_REPOSITORY = Path(__file__).parent.parent


@contextmanager
def released() -> Iterator[Path]:
    """A folder with the release's files. A process started there imports its `acude`."""
    command = ["git", "-C", str(_REPOSITORY), "archive", COMMIT]
    archive = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)
