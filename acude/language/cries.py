"""Reading a firefighter's call for help, or the order to get out."""

from acude.language.meanings import Cry, CryKind
from acude.language.phrases import Cue, Cues
from acude.language.vocabulary import Vocabulary


def read_cry(text: str, vocabulary: Vocabulary) -> Cry | None:
    cues = vocabulary.cues(text, "cries")

    def meant(name: str) -> list[Cue]:
        return [cue for cue in cues.named(name) if not _is_denied(cues, cue)]

    if agreed := meant("agreed_word"):
        is_talk = cues.has("talk") and not cues.has("mayday") and len(agreed) == 1
        return Cry(kind=CryKind.MAYDAY, sure=not is_talk)
    if meant("mayday"):
        return Cry(kind=CryKind.MAYDAY, sure=False)
    if meant("evacuate"):
        return Cry(kind=CryKind.EVACUATE, sure=False)
    # "Ayuda" is a cry by itself, and a request when it says what for.
    if meant("help") and len(cues.unknown) <= 2 and not cues.has("errand"):
        return Cry(kind=CryKind.MAYDAY, sure=False)
    return None


def _is_denied(cues: Cues, cue: Cue) -> bool:
    """Whether it is negated, withdrawn or asked about."""
    is_withdrawn = cues.runs_on(cue.end) and cues.is_at(cue.end, "withdrawn")
    return is_withdrawn or cues.is_asked(cue) or cues.follows(cue, "not")
