"""Looking up a hazardous material."""

from acude.dispatch.hazmat.sheets import SECTIONS, Match, find_sheets, get_sheet
from acude.dispatch.hazmat.tables import HazmatSheet
from acude.errors import NotFoundError
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button
from acude.i18n import N_, _
from acude.text import shorten, utf16_length

_PROMPT = "hazmat"
_OFFERED = 10
# A sheet is never cut: a long one goes as several messages, each within WhatsApp's limit.
_MESSAGE_ROOM = 1500


@command("matpel", "hazmat", N_("A hazardous material, by UN number or name"))
@on_button("hazmat")
async def look_up(chat: Chat, text: str = "") -> None:
    if not await chat.tx.count(HazmatSheet, HazmatSheet.department_id == chat.department_id):
        raise NotFoundError(
            _("The department has no hazardous-materials sheets. Use the printed guide.")
        )
    if not text:
        await chat.expect(_PROMPT)
        await chat.reply(_("✍️ Type the UN number or the name."))
        return
    matches, is_exact = await find_sheets(chat.tx, chat.actor, text)
    if is_exact and len(matches) == 1:
        await show_sheet(chat, matches[0].id)
    elif matches:
        lines = [_("Check the name and number, and tap it:")]
        if len(matches) > _OFFERED:
            lines.append(_("There are {count}; type more to narrow them.", count=len(matches)))
        rows = [[button(_title(match), "sheet", match.id)] for match in matches[:_OFFERED]]
        await chat.reply(Message(lines, rows))
    else:
        await chat.reply(
            _(
                "There is no sheet for “{text}”. That does not make it safe: use the "
                "printed guide.",
                text=shorten(text, 60),
            )
        )


@on_prompt(_PROMPT)
async def typed(chat: Chat) -> None:
    await chat.expect_nothing()
    await look_up(chat, chat.incoming.text)


def _title(sheet: HazmatSheet | Match) -> str:
    return _("UN {number} · {name}", number=sheet.un, name=sheet.name) if sheet.un else sheet.name


@on_button("sheet")
async def show_sheet(chat: Chat, sheet_id: int) -> None:
    sheet = await get_sheet(chat.tx, chat.actor, sheet_id)
    facts = (
        sheet.hazard_class and _("Class {name}", name=sheet.hazard_class),
        sheet.guide and _("Guide {name}", name=sheet.guide),
        sheet.synonyms,
    )
    title = Bold(f"☣️ {shorten(_title(sheet), 200)}")
    parts = [[title, *filter(None, [" · ".join(filter(None, facts))])]]
    for name, label in SECTIONS.items():
        if text := getattr(sheet, name):
            section = ["", Bold(_(label)), text]
            if utf16_length("\n".join(parts[-1] + section)) > _MESSAGE_ROOM:
                parts.append([title])
            parts[-1] += section
    for lines in parts:
        await chat.reply(Message(lines))
