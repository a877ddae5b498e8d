"""What Telegram checks in a message. Each function raises ValueError with Telegram's words."""

import html
import re
from typing import Any

from acude.demo.simulators.provider import Fields

_TAGS = {
    "b",
    "strong",
    "i",
    "em",
    "u",
    "ins",
    "s",
    "strike",
    "del",
    "a",
    "code",
    "pre",
    "span",
    "blockquote",
    "tg-spoiler",
}
_STYLES = (None, "success", "danger", "primary")


def units(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def checked_text(fields: Fields) -> tuple[str, list[Fields]]:
    text = str(fields.get("text", ""))
    entities = fields.get("entities") or []
    if str(fields.get("parse_mode", "")).upper() == "HTML":
        text, entities = _without_html(text), []
    if not text.strip():
        raise ValueError("message text is empty")
    if units(text) > 4096:
        raise ValueError("message is too long")
    if any(entity["offset"] + entity["length"] > units(text) for entity in entities):
        raise ValueError("can't parse entities: entity ends after the end of the text")
    links = (entity.get("url", "") for entity in entities if entity["type"] == "text_link")
    if not all(re.match(r"(https?|tg)://\S+$", url) for url in links):
        raise ValueError("can't parse entities: wrong HTTP URL")
    return text, entities


def checked_caption(fields: Fields) -> tuple[str, list[Fields]]:
    caption = str(fields.get("caption", ""))
    if units(caption) > 1024:
        raise ValueError("message caption is too long")
    if not caption:
        return "", []
    return checked_text({"text": caption, "entities": fields.get("caption_entities")})


def _without_html(markup: str) -> str:
    open_tags: list[str] = []
    for tag in re.finditer(r"<(/?)([\w-]*)([^<>]*>)?", markup):
        closes, name = tag[1], tag[2].lower()
        if name not in _TAGS or not tag[3]:
            raise ValueError(f'can\'t parse entities: Unsupported start tag "{name}"')
        if not closes:
            open_tags.append(name)
        elif not open_tags or open_tags.pop() != name:
            raise ValueError("can't parse entities: Unexpected end tag")
    if open_tags:
        raise ValueError("can't parse entities: Can't find end tag")
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def checked_keyboard(markup: Fields | None) -> list[list[Fields]]:
    rows: list[list[Fields]] = (markup or {}).get("inline_keyboard", [])
    buttons = [button for row in rows for button in row]
    if len(buttons) > 100 or any(len(row) > 8 for row in rows):
        raise ValueError("reply markup is too long")
    for button in buttons:
        if not button.get("text") or not (button.get("callback_data") or button.get("url")):
            raise ValueError("text buttons are unallowed in the inline keyboard")
        if len(button.get("callback_data", "").encode()) > 64:
            raise ValueError("BUTTON_DATA_INVALID")
        if button.get("style") not in _STYLES:
            raise ValueError("invalid button style specified")
    return rows


def check_commands(commands: list[dict[str, Any]]) -> None:
    if len(commands) > 100:
        raise ValueError("BOT_COMMANDS_TOO_MUCH")
    for command in commands:
        if not re.fullmatch(r"[a-z0-9_]{1,32}", command["command"]):
            raise ValueError("BOT_COMMAND_INVALID")
        if not 1 <= len(command["description"]) <= 256:
            raise ValueError("BOT_COMMAND_DESCRIPTION_INVALID")
