"""Telling which member each row of a roster describes."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

from acude.i18n import _
from acude.imports.member_rows import person_key
from acude.imports.report import Record, Report
from acude.imports.respelling import is_typo
from acude.people.members import ref_key
from acude.people.phones import phone_key
from acude.people.tables import Member

_UNIQUE = ("ref", "telegram_id", "phone", "reader_pin")


def _keys(values: Mapping[str, Any]) -> dict[str, Hashable]:
    """What no two members may share, in the form in which it is compared."""
    compare = {"ref": ref_key, "phone": phone_key, "reader_pin": ref_key}
    return {name: compare.get(name, str)(values[name]) for name in _UNIQUE if values.get(name)}


def _stored(member: Member) -> dict[str, Any]:
    return {name: getattr(member, name) for name in _UNIQUE}


def _has_another_id(record: Record, member: Member) -> bool:
    """An id may be written with its check digit, or without."""
    if not (member.ref and "ref" in record.values):
        return False
    short, long = sorted((ref_key(member.ref), ref_key(record.values["ref"])), key=len)
    return short != long and not (len(short) >= 7 and short == long[:-1])


class _Matching:
    def __init__(self, records: list[Record], members: list[Member]) -> None:
        self._records, self._members = records, members
        self.matched: dict[int, Member] = {}
        self._free = {member.id for member in members}
        self._said = {
            r.number: person_key(r.values["first_name"], r.values["last_name"]) for r in records
        }
        self._names = {m.id: person_key(m.first_name, m.last_name) for m in members}

    def _may_be(self, record: Record, member: Member) -> bool:
        is_open = record.number not in self.matched and member.id in self._free
        return is_open and not _has_another_id(record, member)

    def _claim(self, record: Record, member: Member) -> None:
        if self._may_be(record, member):
            self.matched[record.number] = member
            self._free.remove(member.id)

    def _is_similar(self, record: Record, member: Member) -> bool:
        """The same name with a slip, or with a middle name or a second surname left out."""
        said, known = self._said[record.number], self._names[member.id]
        short, long = sorted((set(said), set(known)), key=len)
        is_part = len(short) >= 2 and short < long
        return is_part or is_typo(
            *(sorted(set(a) - set(b)) for a, b in ((said, known), (known, said)))
        )

    def by_keys(self) -> None:
        for field in ("ref", "telegram_id", "phone"):
            index = {_keys(_stored(member)).get(field): member for member in self._members}
            for record in self._records:
                key = _keys(record.values).get(field)
                if key and (member := index.get(key)):
                    # A phone can pass to someone else; an id or an account cannot.
                    said = self._said[record.number]
                    shared = len(set(said) & set(self._names[member.id])) >= min(2, len(said))
                    if field != "phone" or shared or self._is_similar(record, member):
                        self._claim(record, member)

    def by_name(self) -> None:
        namesakes = defaultdict[tuple[str, ...], list[Member]](list)
        for member in self._members:
            namesakes[self._names[member.id]].append(member)
        for same_station_only in (True, False):
            for record in self._records:
                for member in namesakes.get(self._said[record.number], []):
                    if not same_station_only or member.station_id == record.values.get(
                        "station_id"
                    ):
                        self._claim(record, member)

    def by_likeness(self, report: Report) -> None:
        """A similar name is enough with the same email or birth date. Otherwise it is asked."""
        by_word = defaultdict[str, list[Member]](list)
        for member in self._members:
            for word in self._names[member.id] if member.id in self._free else ():
                by_word[word].append(member)
        for record in (r for r in self._records if r.number not in self.matched):
            values = record.values
            sharing = {m.id: m for word in self._said[record.number] for m in by_word[word][:500]}
            alike = [
                m
                for m in sharing.values()
                if self._may_be(record, m) and self._is_similar(record, m)
            ]
            for member in alike:
                if any(getattr(member, n) == values.get(n, "") for n in ("email", "birth_date")):
                    self._claim(record, member)
            if record.number not in self.matched:
                name = f"{values['first_name']} {values['last_name']}".strip()
                options = {member.name: member.name for member in alike}
                # The member takes the file's spelling, so the answer is not needed again.
                same = report.terms.same_as(
                    "name", name, options, row=record.number, remember=False
                )
                for member in (member for member in alike if member.name == same):
                    self._claim(record, member)


def match_members(
    records: list[Record], members: list[Member], report: Report
) -> dict[int, Member]:
    """By row number: by id, account or phone, then by name, and then by a similar name."""
    if not members:
        return {}
    matching = _Matching(records, members)
    matching.by_keys()
    matching.by_name()
    matching.by_likeness(report)
    return matching.matched


def giving_up_phones(
    records: list[Record], members: list[Member], matched: dict[int, Member]
) -> list[Member]:
    """The disabled members whose number the file gives to someone else.

    One who has a row loses it there, and is not returned.
    """
    given = {phone_key(record.values["phone"]) for record in records if "phone" in record.values}
    for record in records:
        member = matched.get(record.number)
        if member and member.phone_key in given and not record.values.get("active", member.active):
            record.values.setdefault("phone", None)
    in_file = {member.id for member in matched.values()}
    return [m for m in members if not m.active and m.id not in in_file and m.phone_key in given]


def check_unique(
    records: list[Record], members: list[Member], matched: dict[int, Member], report: Report
) -> None:
    in_file = {member.id for member in matched.values()}
    owners = {
        item: m.name
        for m in members
        if m.id not in in_file
        for item in _keys(_stored(m)).items()
        if m.active or item[0] != "phone"
    }
    for record in records:
        member = matched.get(record.number)
        final = (_stored(member) if member else {}) | record.values
        owner = _("row {row}", row=record.number)
        for item in _keys(final).items():
            if item in owners:
                problem = _(
                    "{value} already belongs to {name}.", value=final[item[0]], name=owners[item]
                )
                report.errors.append((record.number, problem))
            owners.setdefault(item, owner)
