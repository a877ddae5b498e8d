"""Pressing a page's buttons as a browser would: what is sent is what the page holds."""

import re
from html.parser import HTMLParser


class Forms(HTMLParser):
    def __init__(self, source):
        super().__init__()
        # Each form is where it posts and its fields; each button, its label and attributes.
        self._forms, self._buttons = {}, []
        self._form_id, self._fields, self._button, self._area, self._select = "", [], *[None] * 3
        self.feed(source)

    def sent_by(self, label):
        """The path and the fields, for the first button whose label begins so."""
        for text, button in self._buttons:
            if " ".join(text.split()).startswith(label):
                path, fields = self._forms[button["form"]]
                own = [(button["name"], button["value"])] if "name" in button else []
                sent = {}
                for name, value in fields + own:
                    sent.setdefault(name, []).append(value or "")
                return button.get("formaction", path), sent
        raise AssertionError(f"no button {label!r} among {[text for text, _ in self._buttons]}")

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        name, value = given.get("name"), given.get("value")
        if "disabled" in given:
            self._select = None
        elif tag == "form":
            self._form_id, self._fields = given.get("id", len(self._forms)), []
            self._forms[self._form_id] = (given.get("action"), self._fields)
        elif tag == "button":
            self._button = ["", {"form": self._form_id} | given]
            self._buttons.append(self._button)
        elif tag == "input" and name:
            is_tick = given.get("type") in ("checkbox", "radio")
            if "checked" in given or not is_tick:
                self._fields.append([name, value or ("on" if is_tick else "")])
        elif tag == "textarea":
            self._fields.append(area := [name, ""])
            self._area = area
        elif tag == "select":
            self._fields.append(select := [name, None])
            self._select = select
        elif tag == "option" and self._select and (self._select[1] is None or "selected" in given):
            self._select[1] = value

    def handle_data(self, data):
        if self._button:
            self._button[0] += f"{data} "
        elif self._area:
            self._area[1] += data

    def handle_endtag(self, tag):
        if tag in ("button", "textarea"):
            self._button = self._area = None


async def press(visitor, page, label, /, *, status=200, **typed):
    """On a page, or at a path, after typing in the button's form."""
    page = await visitor.get(page) if isinstance(page, str) else page
    path, fields = Forms(page.source).sent_by(label)
    answer = await visitor.post(path or page.path, **fields | typed)
    said = re.findall(r'(?:notice bad|class="error")[^>]*>([^<]*)', answer.source)
    assert answer.status == status, (page.path, label, said)
    return answer
