"""The vocabulary that a department's messages are read with, and its own part in it."""

from collections import defaultdict
from dataclasses import replace

from sqlalchemy import BigInteger, Executable, bindparam, literal_column, select, union_all

from acude.dispatch.core.tables import CallType, OwnPhrase
from acude.errors import ConflictError, InvalidError
from acude.fleet.tables import Unit, UnitType
from acude.i18n import _
from acude.language.answers import read_answer
from acude.language.cries import read_cry
from acude.language.vocabulary import Local, Means, OwnWord, Vocabulary, vocabulary_for
from acude.people.actors import Actor
from acude.people.changes import add_rows, change_row
from acude.people.tables import Department
from acude.storage.transaction import Transaction
from acude.text import fold

LONGEST_PHRASE = 60
MOST_PHRASES = 500

_OURS = bindparam("department", type_=BigInteger)
_LISTS: Executable = union_all(
    select(literal_column("'call_types'"), CallType.id, CallType.code, CallType.name).where(
        CallType.department_id == _OURS, CallType.active
    ),
    select(literal_column("'unit_types'"), UnitType.id, UnitType.code, UnitType.name).where(
        UnitType.department_id == _OURS
    ),
    select(literal_column("'units'"), Unit.id, Unit.name, Unit.name).where(
        Unit.department_id == _OURS
    ),
    select(literal_column("'own'"), OwnPhrase.id, OwnPhrase.phrase, OwnPhrase.meaning).where(
        OwnPhrase.department_id == _OURS
    ),
)


async def vocabulary_of(tx: Transaction, department: Department) -> Vocabulary:
    """One query. The vocabulary is built again only when something in it has changed."""
    lists = defaultdict[str, list[tuple[str, str]]](list)
    rows = await tx.execute(_LISTS, {"department": department.id})
    for name, _id, key, value in sorted(map(tuple, rows)):
        lists[str(name)].append((str(key), str(value)))
    options = department.options
    return vocabulary_for(
        Local(
            language=options.language,
            country=department.country,
            call_types=tuple(lists["call_types"]),
            unit_types=tuple(lists["unit_types"]),
            units=tuple(name for name, _name in lists["units"]),
            own_words=tuple(_own_word(*row) for row in lists["own"]),
            accept_word=options.accept_word,
            decline_word=options.decline_word,
        )
    )


def _own_word(phrase: str, meaning: str) -> OwnWord:
    means, _colon, value = meaning.partition(":")
    return OwnWord(phrase, Means(means), value)


async def all_own_phrases(tx: Transaction, department_id: int) -> list[OwnPhrase]:
    rows = await tx.all(select(OwnPhrase).where(OwnPhrase.department_id == department_id))
    return sorted(rows, key=lambda row: fold(row.phrase))


async def teach_phrase(
    tx: Transaction, actor: Actor, *, phrase: str, meaning: str, replaces: OwnPhrase | None = None
) -> OwnPhrase:
    """Add a phrase to the department's words, or change one that is there."""
    local = (await vocabulary_of(tx, actor.department)).local
    if replaces is None and len(local.own_words) >= MOST_PHRASES:
        raise InvalidError(
            _("A department can have {count} phrases of its own.", count=MOST_PHRASES)
        )
    _check(_own_word(phrase, meaning), vocabulary_for(replace(local, own_words=())))
    if replaces is None:
        return (await add_rows(tx, actor, [OwnPhrase(phrase=phrase, meaning=meaning)]))[0]
    change_row(tx, actor, replaces, {"phrase": phrase, "meaning": meaning})
    return replaces


def _check(own: OwnWord, built_in: Vocabulary) -> None:
    """Refuse a phrase that could never be found, or that would turn a plain word round."""
    words = built_in.words(own.phrase)
    if not words or any(word.after_pause for word in words[1:]):
        raise InvalidError(_("Write one word or phrase, with no commas or full stops in it."))
    answer, cry = read_answer(own.phrase, built_in), read_cry(own.phrase, built_in)
    coming = answer.coming if answer else None
    is_opposite = (own.means, coming) in ((Means.YES, False), (Means.NO, True))
    if (
        is_opposite
        or (cry and cry.sure)
        or (
            len(words) == 1
            and answer
            and answer.generic
            and own.means not in (Means.YES, Means.NO, Means.UNIT)
        )
    ):
        raise ConflictError(
            _("“{text}” already means something else to everyone.", text=own.phrase)
        )
