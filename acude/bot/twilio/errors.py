"""Twilio's error codes, which may come in a reply or, later, in a status callback."""

from acude.bot.outbound.transport import Failed, Outcome, Throttled, Unavailable

MEANINGS = {
    20003: "Twilio does not accept the account's credentials",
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
    return f"{code}: {MEANINGS.get(code, otherwise)}" if code else otherwise


def outcome_of(status: int, code: int | None) -> Outcome:
    reason = describe(code, f"HTTP {status}")
    # The channel's limit is a daily one, which no short wait lifts.
    if code == 20429 or (status == 429 and code != 63018):
        return Throttled(1)
    if status >= 500:
        return Unavailable(reason, may_have_arrived=status in (500, 504))
    # Twilio gives each refusal a code. For a proxy's page, the SDK puts the status in its place.
    return Unavailable(f"HTTP {status}") if code in (None, status) else Failed(reason)
