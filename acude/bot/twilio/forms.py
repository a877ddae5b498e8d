"""A page as a WhatsApp template and as a voice call."""

from twilio.twiml.voice_response import VoiceResponse

from acude.handlers.core.message import Button, Message, PageParts
from acude.i18n import Language, _
from acude.text import one_line, shorten, utf16_length

# WhatsApp allows 1,024 for the filled body; the rest is for the template's own words.
TEMPLATE_ROOM = 880
BODY_LIMIT = 1600
SPOKEN_DETAILS = 200
VOICE_LANGUAGES: dict[Language, str] = {"es": "es-MX", "en": "en-US"}
# Twilio's default voice does not speak every language.
VOICES: dict[Language, str] = {"es": "Polly.Mia", "en": "Polly.Joanna"}


def as_variable(text: str, limit: int) -> str:
    """A template's variable is one line, and never empty. Twilio may refuse an apostrophe."""
    line = one_line(" - ".join(filter(None, text.splitlines())))
    return shorten(line, limit).replace("'", "’") or "-"


def template_variables(page: PageParts, department_id: int | None) -> dict[str, str]:
    """Every variable, none empty: a missing one would be filled with the template's sample."""
    what, report_to = shorten(page.what, 100), shorten(page.report_to, 100)
    where = shorten(page.where, 600)
    room = TEMPLATE_ROOM - utf16_length(what + where + report_to)
    links = f" {' '.join(page.links)}" if room > 2 * len(" ".join(page.links)) > 0 else ""
    values = (
        what,
        where,
        report_to,
        shorten(page.details, room - len(links)) + links,
        page.accept.data(department_id),
        page.decline.data(department_id),
    )
    return {
        str(number): as_variable(value, TEMPLATE_ROOM) for number, value in enumerate(values, 1)
    }


def news_as_page(message: Message, department_id: int | None) -> dict[str, str]:
    """The template's buttons cannot be left out, so they are made to answer nothing."""
    what, _dot, where = message.lines[0].partition(" · ")
    inert = Button("", "none")
    details = " ".join(message.lines[1:])
    parts = PageParts(
        what=what, where=where, report_to=what, details=details, accept=inert, decline=inert
    )
    return template_variables(parts, department_id)


def voice_page(page: PageParts, *, language: Language, answer_url: str | None) -> str:
    """The words go inside the Gather, so that a key can be pressed at any moment."""
    said = [
        _("Fire department call."),
        *(f"{part}." for part in (page.what, shorten(page.where, 500), page.report_to)),
        shorten(page.details, SPOKEN_DETAILS),
    ]
    response = VoiceResponse()
    speaker = response
    if answer_url:
        said.append(_("Press 1 if you are going, or 2 if you are not."))
        speaker = response.gather(action=answer_url, num_digits=1, timeout=8)
    # Escaping could push symbols past TwiML's 4,000 characters, and they are not spoken anyway.
    speech = "".join(c if c.isalnum() or c in ".,:/-'" else " " for c in " ".join(said))
    speaker.say(
        one_line(speech), language=VOICE_LANGUAGES[language], voice=VOICES[language], loop=3
    )
    return str(response)


def voice_reply(digit: str, *, language: Language, answer_url: str) -> str:
    response = VoiceResponse()
    voice = {"language": VOICE_LANGUAGES[language], "voice": VOICES[language]}
    if digit == "1":
        response.say(_("Noted: you are going. Thank you."), **voice)
    elif digit == "2":
        response.say(_("Noted: you are not going. Thank you."), **voice)
    else:
        gather = response.gather(action=answer_url, num_digits=1, timeout=8)
        gather.say(_("Press 1 if you are going, or 2 if you are not."), **voice)
    return str(response)
