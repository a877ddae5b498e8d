"""Every sentence in the word files is read as its file says. docs/words.md gives the notation."""

import pytest

from acude.language.answers import read_answer
from acude.language.calls import read_call
from acude.language.cries import read_cry
from acude.language.everyday import read_everyday
from acude.language.lexicon import FOLDER, read_file
from acude.language.long_calls import read_long_call
from acude.language.scene import read_scene
from tests.support.vocabularies import preset_vocabulary

FILES = [path for path in sorted(FOLDER.rglob("*.toml")) if "tests" in read_file(path)]


def joined(*parts, by=" "):
    return by.join(str(part) for part in parts if part)


def answer(text, vocabulary):
    if read := read_answer(text, vocabulary):
        coming = {True: "yes", False: "no", None: "doubt"}[read.coming]
        return joined(coming, read.minutes, read.direct and "direct", read.generic and "generic")
    return None


def cry(text, vocabulary):
    read = read_cry(text, vocabulary)
    return read and read.kind + "?" * (not read.sure)


def call(text, vocabulary):
    read = read_call(text, vocabulary)
    if not read.is_emergency:
        return None
    return joined(joined(*read.codes), read.place, read.people_in_danger and "people", by=" | ")


def scene(text, vocabulary):
    if read := read_scene(text, vocabulary):
        wanted = read.wanted
        asked = (*wanted.unit_types, *wanted.units, wanted.people and "people", wanted.alarm)
        return joined(*read.units, read.act + "?" * (not read.sure), *asked, *wanted.agencies)
    return None


def everyday(text, vocabulary):
    read = read_everyday(text, vocabulary)
    return read and joined(read.act, read.when, by=" | ")


def long_call(text, vocabulary):
    read = read_long_call(text, vocabulary)
    return read and read.act + "?" * (not read.sure)


READERS = {
    "long_calls": long_call,
    "answers": answer,
    "cries": cry,
    "calls": call,
    "scene": scene,
    "everyday": everyday,
}


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_sentence_means_what_its_file_says(path):
    language = path.parent.name
    country = path.stem if path.stem.isupper() else {"es": "CL", "en": "US"}[language]
    vocabulary = preset_vocabulary(country)

    misread = [
        f"{text}: {read}, and not {meaning}"
        for topic, sentences in read_file(path)["tests"].items()
        for text, meaning in sentences.items()
        if (read := READERS[topic](text, vocabulary) or "nothing") != meaning
    ]

    assert not misread, "\n".join(misread)
