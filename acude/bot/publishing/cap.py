"""Bulletins as CAP 1.2 alerts, and the Atom feed that lists them."""

from collections.abc import Sequence
from datetime import datetime
from urllib.parse import urlsplit
from xml.etree.ElementTree import Element, SubElement, tostring

from acude.dispatch.core.tables import Severity
from acude.dispatch.public.bulletins import IN_FEED_FOR, RADIUS_KM
from acude.dispatch.public.tables import Bulletin, Stage
from acude.handlers.public.bulletins import headline, place_of
from acude.i18n import _
from acude.people.tables import Department
from acude.text import clean, shorten

CAP_TYPE = "application/cap+xml"
ATOM_TYPE = "application/atom+xml"
_SEVERITIES = {Severity.HIGH: "Severe", Severity.MEDIUM: "Moderate", Severity.LOW: "Minor"}


def _add(parent: Element, **children: str) -> None:
    """In the order given, which CAP's schema insists on."""
    for tag, text in children.items():
        if text:
            SubElement(parent, tag).text = clean(text).replace("\ufffe", "").replace("\uffff", "")


def _stamp(department: Department, moment: datetime) -> str:
    """CAP takes no fractions and no Z, and writes UTC as -00:00."""
    return department.local(moment).isoformat(timespec="seconds").replace("+00:00", "-00:00")


def _document(root: Element) -> bytes:
    document: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return document


class Feed:
    def __init__(self, department: Department, base_url: str) -> None:
        self._department = department
        self._url = f"{base_url}/feeds/{department.id}"
        self._sender = f"department-{department.id}@{urlsplit(base_url).hostname}"

    def _identifier(self, bulletin: Bulletin) -> str:
        return f"acude-{bulletin.department_id}-{bulletin.id}"

    def alert(self, bulletin: Bulletin, earlier: Sequence[Bulletin]) -> bytes:
        department = self._department
        alert = Element("alert", xmlns="urn:oasis:names:tc:emergency:cap:1.2")
        is_withdrawn = bulletin.stage is Stage.WITHDRAWN
        _add(
            alert,
            identifier=self._identifier(bulletin),
            sender=self._sender,
            sent=_stamp(department, bulletin.at),
            status="Actual",
            msgType="Cancel" if is_withdrawn else "Update" if earlier else "Alert",
            scope="Public",
            references=" ".join(
                f"{self._sender},{self._identifier(b)},{_stamp(department, b.at)}" for b in earlier
            ),
        )
        if not is_withdrawn:
            self._describe(SubElement(alert, "info"), bulletin)
        return _document(alert)

    def _describe(self, info: Element, bulletin: Bulletin) -> None:
        department, is_over = self._department, bulletin.stage is Stage.OVER
        advice = _("Keep away, and give way to emergency vehicles.")
        _add(
            info,
            language=f"{department.options.language}-{department.country}",
            # CAP's "fire suppression and rescue".
            category="Fire",
            event=bulletin.what,
            responseType="AllClear" if is_over else "Avoid",
            urgency="Past" if is_over else "Immediate",
            severity=_SEVERITIES[bulletin.severity],
            certainty="Likely",
            expires=_stamp(department, bulletin.at + IN_FEED_FOR),
            senderName=department.name,
            headline=shorten(headline(bulletin), 160),
            description=bulletin.units and _("Sent: {units}", units=bulletin.units),
            instruction="" if is_over else advice,
        )
        circle = "" if bulletin.lat is None else f"{bulletin.lat},{bulletin.lon} {RADIUS_KM}"
        _add(SubElement(info, "area"), areaDesc=place_of(bulletin), circle=circle)

    def atom(self, bulletins: Sequence[Bulletin]) -> bytes:
        department, address = self._department, f"{self._url}/cap.atom"
        feed = Element("feed", xmlns="http://www.w3.org/2005/Atom")
        updated = max((bulletin.at for bulletin in bulletins), default=department.created_at)
        _add(feed, id=address, title=department.name, updated=_stamp(department, updated))
        _add(SubElement(feed, "author"), name=department.name)
        SubElement(feed, "link", rel="self", href=address, type=ATOM_TYPE)
        for bulletin in bulletins:
            entry, link = SubElement(feed, "entry"), f"{self._url}/cap/{bulletin.id}.xml"
            title, at = headline(bulletin), _stamp(department, bulletin.at)
            _add(entry, id=link, title=title, updated=at, summary=bulletin.units)
            SubElement(entry, "link", rel="alternate", href=link, type=CAP_TYPE)
        return _document(feed)
