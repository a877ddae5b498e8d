"""Twilio's error codes, which may come in a reply or, later, in a status callback."""

from acude.bot.outbound.transport import Failed, Outcome, Throttled, Unavailable
from acude.storage.outbox import ACCOUNT_REFUSED

# These concern the account, and so everyone.
ACCOUNT_FAULTS = {
    20003: "the credentials are wrong, or it is suspended or out of credit",
    20005: "it is not active",
    21210: "the number that calls come from is not its own",
    21212: "the sender's number is not valid",
    21215: "calls to that country are not enabled",
    21219: "a trial account calls only verified numbers",
    21408: "messages to that country are not enabled",
    21606: "the sender's number cannot send SMS",
    21608: "a trial account writes only to verified numbers",
    21609: "it does not accept ACUDE_PUBLIC_URL",
    21659: "the sender's number is not its own",
    30002: "it is suspended",
    63007: "it has no such WhatsApp sender",
    63038: "its daily limit of messages was reached",
}
MEANINGS = {
    20429: "too many requests",
    21211: "not a valid number",
    21610: "the person opted out of SMS",
    21656: "the template's variables do not fit",
    30003: "the phone is unreachable",
    30004: "the message was blocked",
    30005: "the number is unknown",
    30006: "a landline, or an unreachable carrier",
    30007: "filtered by the carrier",
    63016: "outside WhatsApp's 24-hour window",
    63018: "WhatsApp's sending limit was reached",
    63024: "the number is not on WhatsApp",
    63049: "WhatsApp blocked the template as marketing",
}


def describe(code: int | None, otherwise: str) -> str:
    if code in ACCOUNT_FAULTS:
        return f"{ACCOUNT_REFUSED} ({code}): {ACCOUNT_FAULTS[code]}"
    return f"{code}: {MEANINGS.get(code, otherwise)}" if code else otherwise


def outcome_of(status: int, code: int | None) -> Outcome:
    reason = describe(code, f"HTTP {status}")
    # The channel's limit is a daily one, which no short wait lifts.
    if code == 20429 or (status == 429 and code not in (63018, 63038)):
        return Throttled(1)
    if status >= 500:
        return Unavailable(reason, may_have_arrived=status in (500, 504))
    # Twilio gives each refusal a code. For a proxy's page, the SDK puts the status in its place.
    return Unavailable(f"HTTP {status}") if code in (None, status) else Failed(reason)
