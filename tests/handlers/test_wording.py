import ast
import string
from pathlib import Path

import jinja2
from babel.messages.pofile import read_po
from hypothesis import given
from hypothesis import strategies as st

import acude
from acude.handlers.core.message import Bold, Message
from acude.i18n import catalogue
from acude.text import utf16_length

PACKAGE = Path(acude.__file__).parent
AWKWARD = '<b>Prat</b> & {0} {{5}} %s *_[x](y)_* 😀 "O\'Higgins" <'


def source_messages():
    nodes = (
        node for path in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))
    )
    calls = (
        n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") in ("_", "N_")
    )
    in_python = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    return in_python | template_messages()


def template_messages():
    trees = (
        jinja2.Environment().parse(path.read_text("utf-8"))
        for path in PACKAGE.rglob("templates/**/*.html")
    )
    return {
        call.args[0].value
        for tree in trees
        for call in tree.find_all(jinja2.nodes.Call)
        if getattr(call.node, "name", "") == "_" and isinstance(call.args[0], jinja2.nodes.Const)
    }


def placeholders(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


def test_every_message_has_one_spanish_form_with_the_same_placeholders():
    spanish = catalogue("es")

    assert source_messages() - set(spanish) == set()
    assert [m for m in spanish if placeholders(m) != placeholders(spanish[m])] == []
    for path in PACKAGE.glob("locale/es/*.po"):
        with path.open("rb") as file:
            assert [m.id for m in read_po(file) if m.id and m.string != spanish[m.id]] == []


def test_the_catalogues_hold_nothing_unused():
    assert set(catalogue("es")) - source_messages() == set()


@given(
    st.lists(st.text("añ 😀", max_size=12).map(lambda text: text * 25), max_size=30),
    st.integers(120, 1000),
)
def test_a_message_fits_any_limit_with_its_first_line_whole(lines, limit):
    fitted = Message([Bold("🚨" * 50), *lines]).fitted(limit)

    assert utf16_length(fitted.text) <= limit
    assert fitted.lines[0] == "🚨" * 50


async def test_any_text_within_the_limits_reaches_every_channel_as_text(paying_brigade):
    brigade = paying_brigade
    address = (AWKWARD + " ") * 8 + "FIN"
    details = (f"{AWKWARD}\n\t     \x00" + "👨‍🚒" * 20) * 150

    incident = await brigade.call(
        address=address, details=details, landmark="😀" * 200, people_in_danger="😀" * 200
    )
    await brigade.advance(seconds=130)

    for page in brigade.phone("ana").pages:
        assert address in page.text.splitlines()[0]
        assert f"Detalles: {AWKWARD}" in page.text
        assert [button["text"] for button in page.buttons] == ["Voy", "No voy"]
    handset = brigade.handset("ana")
    assert address.replace("'", "’") in handset.received("whatsapp")[0].text
    assert "FIN" in handset.received("sms")[0].text
    assert "FIN" in handset.received("voice")[0].text
    assert (await incident.view())["details"] == details.replace("\x00", "")


async def test_a_long_first_line_in_chat_loses_nothing(brigade):
    story = "Prat 5, " + "humo " * 300 + "FIN"

    incident = await brigade.operator.dispatch(f"10-2 {story}")

    assert (await incident.view())["details"] == story
    assert "Prat 5" in brigade.phone("ana").last.text
