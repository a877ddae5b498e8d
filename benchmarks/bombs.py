"""Time and peak memory to refuse each bomb, beside a command that imports one row.

Run it from the checkout, on Linux: python -m benchmarks.bombs
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import bombs
from tests.support.processes import environment

# A child's peak starts at its parent's, so a small process stands between this one and it.
MEASURING = """
import resource, subprocess, sys
status = subprocess.run([sys.executable, *sys.argv[1:]], capture_output=True).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, used.ru_utime + used.ru_stime, used.ru_maxrss // 1024)
"""
# These come in through the panel or a chat, so their checks are called directly.
PLAN = "from acude.buildings.plan_picture import plan_size as check"
TONE = "from acude.dispatch.radio.recordings import read_wav as check"
FILE = "from acude.storage.filetypes import media_type_of as check"
UPLOADS = {
    "plan of 900 million pixels": (PLAN, lambda: bombs.png(30_001)),
    "plan of 20,000 scans": (PLAN, bombs.endless_jpeg),
    "recording of an hour": (TONE, lambda: bombs.wav(3600)),
    "attachment of countless files": (FILE, bombs.countless_files),
}


def measure(folder, name, content, *arguments, data="data"):
    (folder / "file").write_bytes(content)
    said = subprocess.check_output(
        [sys.executable, "-c", MEASURING, *arguments],
        cwd=folder,
        env=environment({"data_dir": folder / data}),
        text=True,
    )
    status, seconds, megabytes = said.split()
    outcome = "taken" if status == "0" else "refused"
    print(f"{name:32} {outcome:8} {float(seconds):5.1f} s of CPU {megabytes:>5} MB", flush=True)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, acude = Path(name), ("-m", "acude")
        department = ("--name", "Cuerpo", "--country", "CL", "--timezone", "America/Santiago")
        measure(folder, "baseline: init", b"", *acude, "init", *department)
        measure(folder, "baseline: one row", b"name\nB-1\n", *acude, "import", "units", "file")
        for name, (command, make, _words) in bombs.FILES.items():
            data = "empty" if command == ("restore",) else "data"
            measure(folder, name, make(), *acude, *command, "file", data=data)
        for name, (importing, make) in UPLOADS.items():
            checking = f"{importing}; assert check(open('file', 'rb').read())"
            measure(folder, name, make(), "-c", checking)


if __name__ == "__main__":
    main()
