"""Making the helper's own incident say what the asker's does."""

from acude.dispatch.aid.crossing import Brief, Plea
from acude.dispatch.calls.intake import FIELDS, edit_incident
from acude.dispatch.core.call_types import SEVERITY_NAMES, active_call_types, code_key
from acude.dispatch.core.sites import site_of, store_site
from acude.dispatch.core.tables import CallType, Incident
from acude.dispatch.location.locating import pin_incident, use_text_alone
from acude.i18n import _
from acude.people.actors import Actor
from acude.storage.transaction import Transaction
from acude.text import shorten, words

_AS_GIVEN = ("district", "floor", "landmark", "people_in_danger")
_ROOM_FOR_DETAILS = FIELDS["details"].limit - 2000


async def mirror(
    tx: Transaction, actor: Actor, incident: Incident, plea: Plea, old: Brief | None, new: Brief
) -> None:
    """Only what the asker changed is touched, so the helper's own additions stand."""
    types = await active_call_types(tx, incident.department_id)
    texts = {n: getattr(new, n) for n in _AS_GIVEN if not old or getattr(old, n) != getattr(new, n)}
    if not old or old.address != new.address:
        # Every town has its Prat Street, so each page says whose this one is.
        whose = _("(aid to {department})", department=plea.department)
        room = FIELDS["address"].limit - len(whose) - 1
        texts["address"] = f"{shorten(new.address, room)} {whose}"
    said, now = _details(plea, old, types) if old else "", _details(plea, new, types)
    if now != said:
        kept = incident.details
        details = kept.replace(said, now, 1) if said and said in kept else f"{now}\n{kept}"
        texts["details"] = details[: FIELDS["details"].limit]
    own_type = _own_type(new, types) if not old or old.type != new.type else None
    # Once it has sent what it can spare, a rise elsewhere must not page the helper's whole corps.
    follows = not old or (old.severity != new.severity and not incident.dispatched_at)
    await edit_incident(
        tx,
        actor,
        incident_id=incident.id,
        texts=texts,
        call_type_id=own_type.id if own_type else None,
        severity=new.severity if follows else None,
    )
    if "address" in texts or (old and old.position != new.position):
        await _place(tx, actor, incident, new)


async def _place(tx: Transaction, actor: Actor, incident: Incident, brief: Brief) -> None:
    """The helper's own map is never asked: it would find a street of that name at home."""
    if brief.position:
        await pin_incident(
            tx, actor, incident_id=incident.id, point=brief.position, radius_m=brief.radius_m
        )
    else:
        await use_text_alone(tx, actor, incident_id=incident.id)
    store_site(incident, site_of(incident).model_copy(update={"unread": False}))


def _own_type(brief: Brief, types: list[CallType]) -> CallType | None:
    """By its name, since the same code means different things in different departments."""
    alike = [own for own in types if brief.type and words(own.name) == words(brief.type)]
    return min(alike, key=lambda own: code_key(own.code) != code_key(brief.code), default=None)


def _details(plea: Plea, brief: Brief, types: list[CallType]) -> str:
    lines = [
        _("They ask for: {need}", need=plea.need),
        plea.note,
        f"{_('Type')}: {brief.type}" if brief.type and not _own_type(brief, types) else "",
        shorten(brief.details, _ROOM_FOR_DETAILS),
    ]
    return "\n".join(filter(None, lines))


def corrections(old: Brief, new: Brief) -> str:
    """What changed, in words; empty if nothing worth saying did."""

    def said(brief: Brief) -> dict[str, str]:
        at = brief.position
        return {
            _("Type"): brief.type,
            _("Severity"): _(SEVERITY_NAMES[brief.severity]),
            **{_(FIELDS[n].label): getattr(brief, n) for n in ("address", *_AS_GIVEN, "details")},
            _("Position"): f"{at.lat:.5f}, {at.lon:.5f}" if at else "",
        }

    before = said(old)
    return "; ".join(
        f"{label}: {shorten(value, 600) or '—'}"
        for label, value in said(new).items()
        if value != before[label]
    )
