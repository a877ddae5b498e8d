"""What Twilio checks in a message or a call. Each raises ValueError(code, words)."""

import base64
import hmac
import json
import math
import re
from dataclasses import dataclass
from xml.etree import ElementTree

from acude.demo.simulators.provider import Fields

_GSM = set(
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?¡ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    "ÄÖÑÜ\xa7¿abcdefghijklmnopqrstuvwxyzäöñüà^{}\\[~]|€"
)


@dataclass(frozen=True)
class Template:
    body: str
    # Each quick reply's words and id.
    buttons: tuple[tuple[str, str], ...]
    samples: dict[str, str]
    is_list: bool = False

    def fill(self, variables_json: str) -> tuple[str, list[tuple[str, str]]]:
        try:
            variables = dict(json.loads(variables_json))
        except (ValueError, TypeError):
            raise ValueError(21656, "The ContentVariables Parameter is invalid") from None
        if any(
            not isinstance(v, str) or not v or re.search(r"[\n\t]| {5}", v)
            for v in variables.values()
        ):
            raise ValueError(21656, "A variable is empty, or holds a newline, a tab or five spaces")
        # As on the real service, a variable left out shows its sample.
        values = self.samples | variables

        def filled(text: str) -> str:
            return re.sub(r"\{\{(\d+)\}\}", lambda match: values[match[1]], text)

        if len(filled(self.body)) > 1024:
            raise ValueError(21656, "The filled template is over 1024 characters")
        buttons = [(filled(words), filled(payload)) for words, payload in self.buttons]
        most, longest = (10, 24) if self.is_list else (3, 20)
        if len(buttons) > most or any(len(w) > longest or len(p) > 200 for w, p in buttons):
            raise ValueError(21656, "There are too many choices, or one is too long")
        return filled(self.body), buttons


def segments(body: str) -> int:
    single, joined = (160, 153) if set(body) <= _GSM else (70, 67)
    return 1 if len(body) <= single else math.ceil(len(body) / joined)


def read_twiml(twiml: str) -> tuple[str, str | None]:
    """What is said, and where a key pressed meanwhile is sent."""
    if len(twiml) > 4000:
        raise ValueError(32018, "Twiml size exceeded maximum allowed value")
    try:
        root = ElementTree.fromstring(twiml)
    except ElementTree.ParseError:
        raise ValueError(12100, "Document parse failure") from None
    gather = root.find("Gather[Say]")
    said = " ".join(say.text or "" for say in root.iter("Say"))
    return said, None if gather is None else gather.get("action")


def signature(auth_token: str, url: str, form: Fields) -> str:
    signed = url + "".join(f"{name}{form[name]}" for name in sorted(form))
    return base64.b64encode(hmac.digest(auth_token.encode(), signed.encode(), "sha1")).decode()
