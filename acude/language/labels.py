"""Which button a typed word stands for: "confirmo" for "✅ Confirmar"."""

from collections.abc import Sequence

from rapidfuzz.distance import OSA, Prefix

from acude.language.vocabulary import Vocabulary

_LONGEST = 12
_NOT = "<not>"


def label_meant(text: str, labels: Sequence[str], vocabulary: Vocabulary) -> int | None:
    """The place in `labels` of the one that is meant. None if several fit, or none."""
    words = vocabulary.words(text)
    if not words or len(words) > _LONGEST or words[-1].in_question:
        return None

    def spelled(label: str) -> list[str]:
        return [vocabulary.sound(word) for word in vocabulary.words(label) if not word.is_emoji]

    said, terms = spelled(text), _terms(text, vocabulary)
    if not said:
        shown = [{word.text for word in vocabulary.words(label)} for label in labels]
        return _only([i for i, emoji in enumerate(shown) if words[0].text in emoji])
    if same := [i for i, label in enumerate(labels) if spelled(label) == said]:
        return _only(same)
    whole, partly = [], []
    for index, label in enumerate(labels):
        own = _terms(label, vocabulary)
        # A word that the label lacks may turn it round, and so may a "no" that only it has.
        if terms and _covers(own, terms) and _is_negated(own) == _is_negated(terms):
            partly.append(index)
            if _covers(terms, own):
                whole.append(index)
    return _only(whole or partly)


def _only(indexes: list[int]) -> int | None:
    return indexes[0] if len(indexes) == 1 else None


def _terms(text: str, vocabulary: Vocabulary) -> list[set[str]]:
    """Each word that matters, as its sound and the meanings that it shares with other words."""
    cues = vocabulary.cues(text, "labels")
    terms = []
    for index, word in enumerate(cues.words):
        cue = cues.at(index)
        if word.is_emoji or (cue and (cue.means("filler") or index > cue.first)):
            continue
        meanings = {f"<{name}>" for name in cue.names} if cue else set()
        terms.append({vocabulary.sound(word), *meanings})
    return terms


def _is_negated(terms: list[set[str]]) -> bool:
    return any(_NOT in term for term in terms)


def _covers(terms: list[set[str]], wanted: list[set[str]]) -> bool:
    forms = set[str]().union(*terms)
    return all(any(_is_alike(one, other) for one in term for other in forms) for term in wanted)


def _is_alike(one: str, other: str) -> bool:
    """The same word, but for its ending or one slip."""
    if one == other or not (one.isalpha() and other.isalpha()):
        return one == other
    shared, shorter = Prefix.similarity(one, other), min(len(one), len(other))
    if shared >= max(4, shorter - 2) and max(len(one), len(other)) - shared <= 4:
        return shared >= 5 or shorter <= 5
    return shorter >= 6 and shared >= 1 and OSA.distance(one, other) == 1
