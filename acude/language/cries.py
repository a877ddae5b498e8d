"""Reading a firefighter's call for help, or the order to get out."""

from acude.language.meanings import Cry, CryKind
from acude.language.phrases import Cue, Cues
from acude.language.vocabulary import Vocabulary


def read_cry(text: str, vocabulary: Vocabulary) -> Cry | None:
    cues = vocabulary.cues(text, "cries")

    def meant(name: str) -> list[Cue]:
        return [cue for cue in cues.named(name) if not _is_denied(cues, cue)]

    def is_said(name: str) -> bool:
        return any(not cues.is_asked(cue) for cue in meant(name))

    # A question may follow a cry with no comma between: "mayday me escuchan?".
    agreed = [cue for cue in meant("agreed_word") if cue.first == 0 or not cues.is_asked(cue)]
    if agreed:
        is_talk = cues.has("talk") and not cues.has("mayday") and len(agreed) == 1
        is_query = cues.is_asked(agreed[0]) and agreed[0].end == len(cues.words)
        return Cry(kind=CryKind.MAYDAY, sure=not is_talk and not is_query)
    if meant("mayday") or any(cue.first == 0 for cue in meant("stuck")):
        return Cry(kind=CryKind.MAYDAY, sure=False)
    if is_said("evacuate"):
        return Cry(kind=CryKind.EVACUATE, sure=False)
    # "Ayuda" is a cry by itself, and a request when it says what for.
    if is_said("help") and len(cues.unknown) <= 4 and not cues.has("errand"):
        return Cry(kind=CryKind.MAYDAY, sure=False)
    return None


def _is_denied(cues: Cues, cue: Cue) -> bool:
    """Whether it is negated or withdrawn. The "no" of "no no mayday" is only fright."""
    is_withdrawn = cues.runs_on(cue.end) and cues.is_at(cue.end, "withdrawn")
    is_forbidden = cue.means("evacuate") and cues.follows(cue, "no")
    return is_withdrawn or is_forbidden or cues.follows(cue, "not")
