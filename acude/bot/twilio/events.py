"""Reading what Twilio's webhooks stored: messages, key presses and delivery reports."""

from datetime import datetime, timedelta

from acude.bot.outbound.outcomes import record_state
from acude.bot.twilio.errors import describe
from acude.geo.points import Point
from acude.handlers.core.incoming import Attached, Incoming
from acude.handlers.router import Toast
from acude.storage.inbox import Arrival, Update
from acude.storage.outbox import PAID_CHANNELS, Channel, Notice, NoticeState
from acude.storage.transaction import Transaction
from acude.text import clean, one_line

SOURCE = "twilio"
_NOTICEABLE_DELAY = timedelta(seconds=30)

_STATES = {
    "sent": NoticeState.SENT,
    "delivered": NoticeState.DELIVERED,
    "read": NoticeState.DELIVERED,
    # Voicemail completes a call too, so only a key press proves that someone heard it.
    "completed": NoticeState.SENT,
    **dict.fromkeys(("failed", "undelivered", "canceled", "busy", "no-answer"), NoticeState.FAILED),
}


def message_arrival(form: dict[str, str]) -> Arrival:
    sid = form.get("MessageSid") or form.get("SmsSid") or str(sorted(form.items()))
    return Arrival(
        one_line(sid), one_line(form.get("From", "")), {"event": "message", "form": form}
    )


def report_arrival(event: str, notice_id: int, form: dict[str, str]) -> Arrival:
    """`event` is "status" or "keys". A repeated report gets the same key."""
    said = (
        form.get(name, "")
        for name in ("MessageSid", "CallSid", "MessageStatus", "CallStatus", "Digits")
    )
    key = one_line(":".join((event, str(notice_id), *said)))
    return Arrival(key, f"notice:{notice_id}", {"event": event, "notice": notice_id, "form": form})


class TwilioSource:
    async def read(self, tx: Transaction, update: Update) -> Incoming | None:
        event, form = update.payload["event"], update.payload["form"]
        if event == "message":
            return _message(form, update)
        notice = await tx.get(Notice, update.payload["notice"])
        if notice is None or notice.channel not in PAID_CHANNELS:
            return None
        if notice.department_id:
            await tx.lock(notice.department_id)
            await tx.refresh(notice)
        update.department_id = notice.department_id
        if event == "keys":
            return _key_press(notice, form, update)
        status = form.get("MessageStatus") or form.get("CallStatus") or form.get("SmsStatus", "")
        if state := _STATES.get(status):
            code = int(form["ErrorCode"]) if form.get("ErrorCode", "").isdecimal() else None
            error = describe(code, status) if state is NoticeState.FAILED else None
            await record_state(tx, notice, state, error=error)
        return None

    def acknowledge(self, arrival: Arrival, toast: Toast) -> None:
        """The webhook was answered when the update was stored."""


def _message(form: dict[str, str], update: Update) -> Incoming | None:
    sender = update.sender.removeprefix("whatsapp:")
    if not sender:
        return None
    payload = clean(form.get("ButtonPayload") or form.get("ListId", ""))
    # A template made without our ids still sends back the button's words.
    is_ours = payload[:1].isdecimal() and ":" in payload
    said = "" if is_ours else clean(form.get("Body") or form.get("ButtonText") or payload)
    files = tuple(
        Attached(url, is_voice=form.get(f"MediaContentType{n}", "").startswith("audio/"))
        for n in range(10)
        if (url := form.get(f"MediaUrl{n}"))
    )
    return Incoming(
        channel=Channel.SMS if sender == update.sender else Channel.WHATSAPP,
        address=sender,
        sender=sender,
        at=_written_at(update),
        text="" if files else said,
        files=files,
        caption=said if files else "",
        button=payload if is_ours else None,
        is_forwarded=form.get("Forwarded") == "true",
        location=_location(form),
        is_venue=bool(form.get("Label") or form.get("Address")),
        about_message=one_line(form.get("OriginalRepliedMessageSid", "")) or None,
    )


def _written_at(update: Update) -> datetime:
    """A polled message may have waited. A short wait is more likely a difference between clocks."""
    stated = update.payload.get("written_at")
    written_at = datetime.fromisoformat(stated) if stated else update.received_at
    return written_at if update.received_at - written_at > _NOTICEABLE_DELAY else update.received_at


def _location(form: dict[str, str]) -> Point | None:
    try:
        point = Point(float(form["Latitude"]), float(form["Longitude"]))
    except (KeyError, ValueError):
        return None
    return point if point.is_on_earth else None


def _key_press(notice: Notice, form: dict[str, str], update: Update) -> Incoming | None:
    answers = dict(zip("12", notice.choices, strict=False))
    if form.get("Digits") not in answers:
        return None
    return Incoming(
        channel=Channel.VOICE,
        address=notice.address,
        sender=notice.address,
        at=update.received_at,
        button=answers[form["Digits"]],
    )
