"""A stand-in for the speech model, in a real process. A "recording" holds its own words."""

import json

from acude.speech import models, process

# It notes each job in the model's folder. A file there named "hold" stops it before it answers.
_PROGRAM = """
import json, os, pathlib, sys, time
model = pathlib.Path(sys.argv[2])
for line in sys.stdin:
    job = json.loads(line)
    with (model / "jobs").open("a") as jobs:
        print(json.dumps(job | {"pid": os.getpid(), "env": list(os.environ)}), file=jobs)
    said = pathlib.Path(job["audio"]).read_bytes()[4:].decode().strip()
    while (model / "hold").exists():
        time.sleep(0.01)
    if said == "crash":
        os._exit(1)
    answer = {"error": "InvalidDataError"} if said == "damaged" else {"text": said}
    print(json.dumps(answer), flush=True)
"""


def recording(words):
    return b"OggS " + words.encode()


async def speak(phone, words, **more):
    await phone.send_file(recording(words), "audio/ogg", **more)


def keep_priority(monkeypatch):
    """Tests leave no idle time to run in. Returns the ids of the processes that were spared."""
    spared = []
    monkeypatch.setattr(process, "run_only_when_idle", spared.append)
    return spared


class StandInModel:
    def __init__(self, brigade, monkeypatch):
        self.folder = models.model_folder(brigade.settings.data_dir)
        self.folder.mkdir(parents=True)
        (self.folder / models.READY_WEIGHTS).touch()
        (self.folder / "jobs").touch()
        monkeypatch.setattr(process, "PROGRAM", _PROGRAM)
        self.gave_way = keep_priority(monkeypatch)
        monkeypatch.setattr(models, "has_extra", lambda: True)

    @property
    def jobs(self):
        return [json.loads(line) for line in (self.folder / "jobs").read_text().split("\n")[:-1]]

    def hold(self):
        (self.folder / "hold").touch()

    def release(self):
        (self.folder / "hold").unlink()
