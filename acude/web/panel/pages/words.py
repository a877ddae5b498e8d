"""The department's own words, and trying how a sentence is read."""

from collections.abc import Iterator

from starlette.responses import Response

from acude.dispatch.core.call_types import SEVERITY_NAMES, active_call_types
from acude.dispatch.core.tables import OwnPhrase, Severity
from acude.dispatch.core.words import LONGEST_PHRASE, all_own_phrases, teach_phrase, vocabulary_of
from acude.fleet.units import all_units
from acude.i18n import N_, _
from acude.language.answers import read_answer
from acude.language.calls import read_call
from acude.language.cries import read_cry
from acude.language.everyday import read_everyday
from acude.language.meanings import Answer, Call, CryKind, EverydayAct, SceneAct, SceneReport
from acude.language.scene import read_scene
from acude.language.vocabulary import Means, Vocabulary
from acude.people.roles import Permission
from acude.storage.transaction import Transaction
from acude.text import words
from acude.web.panel.lists.fields import Choice, Labels, Text
from acude.web.panel.lists.listing import Listing, Values, removal
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import page
from acude.web.panel.visit import Visit

_ANSWERS = {True: N_("Is coming"), False: N_("Is not coming"), None: N_("Unclear, so the bot asks")}
_CRIES = {CryKind.MAYDAY: N_("Calls for help"), CryKind.EVACUATE: N_("Orders an evacuation")}
_SCENE_ACTS = {
    SceneAct.EN_ROUTE: N_("The unit is on its way"),
    SceneAct.ON_SCENE: N_("The unit is on scene"),
    SceneAct.RETURNING: N_("The unit is returning"),
    SceneAct.RESTOCKING: N_("The unit is restocking"),
    SceneAct.IN_QUARTERS: N_("The unit is in quarters"),
    SceneAct.AVAILABLE: N_("The unit is available"),
    SceneAct.REFUSED: N_("The unit cannot go"),
    SceneAct.OUT_OF_SERVICE: N_("The unit is out of service"),
    SceneAct.WHERE: N_("Asks where a unit is"),
    SceneAct.UNDER_CONTROL: N_("Declares it under control"),
    SceneAct.TAKE_COMMAND: N_("Takes command"),
    SceneAct.REQUEST: N_("Asks for something"),
    SceneAct.FALSE_ALARM: N_("Reports a false alarm"),
    SceneAct.ROLL_CALL: N_("Asks for a roll call"),
    SceneAct.ALL_PRESENT: N_("Says that all are present"),
    SceneAct.ACKNOWLEDGE: N_("Acknowledges an order"),
}
_EVERYDAY_ACTS = {
    EverydayAct.AVAILABLE: N_("Is available"),
    EverydayAct.UNAVAILABLE: N_("Is not available"),
    EverydayAct.WHO_IS_ON_DUTY: N_("Asks who is on duty"),
    EverydayAct.MY_SHIFTS: N_("Asks for their shifts"),
    EverydayAct.CLOCK_IN: N_("Has reached the station"),
    EverydayAct.CLOCK_OUT: N_("Is leaving the station"),
    EverydayAct.ACTIVE_CALLS: N_("Asks what calls there are"),
    EverydayAct.UNITS: N_("Asks about the units"),
    EverydayAct.HELP: N_("Greets, or asks how the bot works"),
    EverydayAct.THANKS: N_("Says thanks"),
}
_WANTED = {
    "alarm": N_("🚨 Next alarm"),
    "station": N_("Full station"),
    "general": N_("General alarm"),
    "people": N_("👥 More people"),
    "police": N_("Police"),
    "ambulance": N_("Ambulance"),
    "electricity": N_("The power company"),
    "gas": N_("The gas company"),
    "water": N_("The water company"),
    "investigators": N_("Investigators"),
}


async def _meanings(tx: Transaction, department_id: int) -> Labels:
    calls, units = await active_call_types(tx, department_id), await all_units(tx, department_id)
    return {
        Means.YES.value: _(_ANSWERS[True]),
        Means.NO.value: _(_ANSWERS[False]),
        **{f"{Means.CRY}:{kind}": _(name) for kind, name in _CRIES.items()},
        **{f"{Means.SCENE}:{act}": _(name) for act, name in _SCENE_ACTS.items()},
        **{f"{Means.CALL_TYPE}:{call.code}": f"{call.code} · {call.name}" for call in calls},
        **{f"{Means.UNIT}:{unit.name}": f"🚒 {unit.name}" for unit in units},
    }


async def _save(visit: Visit, row: OwnPhrase | None, values: Values) -> None:
    await teach_phrase(visit.tx, visit.actor, **values, replaces=row)


Listing(
    slug="words",
    menu=Menu(Section.DISPATCH, N_("Our own words"), 25),
    about=N_(
        "The bot understands plain speech. Add what only your people say, such as a nickname."
    ),
    when_empty=N_("No words of your own yet. If a sentence is not understood, add its word here."),
    table=OwnPhrase,
    rows=all_own_phrases,
    fields=[
        Text(
            "phrase",
            N_("Word or phrase"),
            help=N_("It is found inside any sentence, whatever its capitals and accents."),
            required=True,
            limit=LONGEST_PHRASE,
            unique=lambda phrase: tuple(words(phrase)) or phrase,
            listed=True,
        ),
        Choice("meaning", N_("Meaning"), options=_meanings, required=True, listed=True),
    ],
    save=_save,
    actions=[removal()],
    top_template="words_trial.html",
).register()


@page("/words/try", needs=Permission.ADMINISTER)
async def try_sentence(visit: Visit) -> Response:
    vocabulary = await vocabulary_of(visit.tx, visit.department)
    return visit.render("words.html", readings=list(_readings(visit.text("text"), vocabulary)))


def _readings(text: str, vocabulary: Vocabulary) -> Iterator[tuple[str, list[str]]]:
    """For each moment in which the text means something, what it means."""
    if cry := read_cry(text, vocabulary):
        yield _("From someone at a call"), [_(_CRIES[cry.kind])]
    if (call := read_call(text, vocabulary)).is_emergency:
        yield _("As a new call"), _call(call, vocabulary)
    if answer := read_answer(text, vocabulary):
        yield _("As the answer to a page"), _answer(answer)
    if report := read_scene(text, vocabulary):
        yield _("While a call runs"), _report(report, vocabulary)
    if everyday := read_everyday(text, vocabulary):
        yield _("Between calls"), [_(_EVERYDAY_ACTS[everyday.act]), everyday.when]


def _answer(answer: Answer) -> list[str]:
    minutes = f"{answer.minutes} min" if answer.minutes else ""
    return [_(_ANSWERS[answer.coming]), minutes, _("Straight to the scene") * answer.direct]


def _call(call: Call, vocabulary: Vocabulary) -> list[str]:
    names = dict(vocabulary.local.call_types)
    marked = {
        "📍": call.place,
        "🆘": call.people_in_danger,
        "🏢": call.floor,
        "🧭": call.landmark,
        "📞": call.caller_phone,
        "⚠️": _(SEVERITY_NAMES[Severity(call.severity)]) if call.severity else "",
        "🚒": ", ".join(call.units),
    }
    types = " / ".join(f"{code} {names[code]}" for code in call.codes)
    return [types, *(f"{mark} {text}" for mark, text in marked.items() if text)]


def _report(report: SceneReport, vocabulary: Vocabulary) -> list[str]:
    wanted, names = report.wanted, dict(vocabulary.local.unit_types)
    others = (wanted.alarm, "people" * wanted.people, *wanted.agencies)
    return [
        *report.units,
        _(_SCENE_ACTS[report.act]),
        *(names[code] for code in wanted.unit_types),
        *wanted.units,
        *(_(_WANTED[name]) for name in others if name),
        report.rest,
    ]
