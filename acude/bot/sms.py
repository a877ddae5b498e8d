"""Text as an SMS: in its own alphabet, and a page in one segment."""

import unicodedata

from acude.handlers.core.message import PageParts
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

SEGMENT = 160
_GSM_LETTERS = set("£¥èéùìòÇØøÅåÆæßÉ¡ÄÖÑÜ¿äöñüà")
_GSM_STAND_INS = str.maketrans("·–—°«»“”’`", '---.""""\'\'')
# These take two places each.
_ESCAPED = "^{}\\[~]|"
_NAME_ROOM, _WHAT_ROOM, _WHAT_AT_LEAST = 30, 60, 18


def to_gsm(text: str) -> str:
    """One accent outside GSM-7 would cut a segment from 160 characters to 70."""
    kept = []
    for character in text.translate(_GSM_STAND_INS):
        plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        if character in _GSM_LETTERS or (character.isalpha() and not plain):
            # A letter of another script is worth the shorter segments.
            kept.append(character)
        else:
            kept.append(plain)
    return "\n".join(" ".join(line.split()) for line in "".join(kept).splitlines()).strip()


def _length(text: str) -> int:
    return len(text) + sum(character in _ESCAPED for character in text)


def _cut(text: str, room: int) -> str:
    """At a word's end, where there is one."""
    if _length(text) <= room:
        return text
    while text and _length(text) > room - 2:
        text = text.rpartition(" ")[0] or text[:-1]
    return text and text.rstrip(" ,.-") + ".."


async def sms_page(tx: Transaction, notice: Notice, page: PageParts) -> str:
    """Who calls, what, where, when and how to answer; then whatever else fits in one segment.

    Some networks cannot join segments. Only an address too long for one takes more.
    """
    department = await tx.load(Department, notice.department_id or 0)
    name = to_gsm(department.name)
    if _length(name) > _NAME_ROOM:
        # Names begin alike, and end with the town.
        name = name[-_NAME_ROOM - 1 :].split(" ", 1)[-1]
    head = f"{name} {department.local(notice.created_at):%H:%M}"
    answer = to_gsm(
        _("Reply 1={accept} 2={decline}", accept=page.accept.label, decline=page.decline.label)
    )
    where = to_gsm(page.where)
    room = SEGMENT - _length("\n".join((head, answer, "", where)))
    what = _cut(to_gsm(page.what), min(max(room, _WHAT_AT_LEAST), _WHAT_ROOM))
    text = "\n".join(filter(None, (head, answer, what, where)))
    if _length(fuller := f"{text}\n{to_gsm(page.report_to)}") <= SEGMENT:
        text = fuller
    # People in danger come first among the details, and so before a link.
    if details := _cut(to_gsm(page.details), SEGMENT - _length(text) - 1):
        text += f"\n{details}"
    link = next((each for each in page.links if _length(f"{text}\n{each}") <= SEGMENT), "")
    return f"{text}\n{link}".strip()
