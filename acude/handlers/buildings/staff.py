"""A building in chat, for its officers, the operators and the crews: declaring, marking, ending."""

from acude.buildings import emergencies
from acude.buildings.access import Access, access_to, buildings_for, get_building, ongoing_emergency
from acude.buildings.graphs import graph_of
from acude.buildings.headcount import people_in, totals
from acude.buildings.rescue import Audience, send_message
from acude.buildings.routes import Graph
from acude.buildings.tables import Building, Emergency, Hazard
from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.handlers.buildings import phrases
from acude.handlers.buildings.alerts import crews_line, ending_message
from acude.handlers.chat import Chat
from acude.handlers.message import Bold, Button, Message, button, in_rows
from acude.handlers.registry import command, on_button, on_prompt
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.text import fold

PAGE_SIZE = 20


def private(chat: Chat) -> None:
    if chat.incoming.in_group:
        raise InvalidError(_("Send me that one in a private chat."))


def back_to(building_id: int) -> list[Button]:
    return [button(_("‹ Back"), "building", building_id, False)]


def page_of(buttons: list[Button], page: int, verb: str, *arguments: object) -> list[list[Button]]:
    start = max(page, 0) * PAGE_SIZE
    more = (
        [button(_("More »"), verb, *arguments, page + 1)]
        if len(buttons) > start + PAGE_SIZE
        else []
    )
    return [*in_rows(buttons[start : start + PAGE_SIZE], 2), more]


def mark_of(building: Building) -> str:
    """Buttons name points by position, since an id may not fit; this ties them to one layout."""
    return building.layout_digest[:4]


def point_at(building: Building, graph: Graph, mark: str, position: int) -> str:
    if mark != mark_of(building) or not 0 <= position < len(graph.layout.points):
        raise ConflictError(_("The building's plan has changed. Open it again."))
    return graph.layout.points[position].id


@command(
    "edificio",
    "building",
    N_("A building: who is inside, evacuate it"),
    shown_to=Permission.BUILDINGS,
)
async def find_building(chat: Chat, name: str) -> None:
    buildings = [
        b
        for b in await buildings_for(chat.tx, chat.actor, Access.CREW)
        if fold(name) in fold(b.name)
    ]
    if not buildings:
        raise NotFoundError(_("There is no such building that you can open."))
    if len(buildings) == 1:
        await show_building(chat, buildings[0].id, True)
        return
    evacuating = {b.id for b in buildings if await ongoing_emergency(chat.tx, b.id)}
    buildings.sort(key=lambda building: building.id not in evacuating)
    rows = [
        [button(f"{'🚨' if b.id in evacuating else '🏢'} {b.name}", "building", b.id, False)]
        for b in buildings[:PAGE_SIZE]
    ]
    await chat.reply(
        Message([_("Which building? For another, add its name to the command.")], rows)
    )


@on_button("building")
async def show_building(chat: Chat, building_id: int, anew: bool) -> None:
    private(chat)
    tx = chat.tx
    building = await get_building(tx, chat.actor, building_id, Access.CREW)
    oversees = await access_to(tx, chat.actor, building) >= Access.OVERSEE
    emergency, graph = await ongoing_emergency(tx, building.id), await graph_of(tx, building)
    lines = [Bold(f"🏢 {building.name}"), *filter(None, [building.address])]
    if emergency:
        lines[0] = Bold(f"{phrases.drill_mark(emergency)}🚨 {building.name}")
        lines += [*await crews_line(tx, emergency), *phrases.hazard_line(graph, emergency.hazards)]
        rows = _emergency_buttons(building, emergency, oversees=oversees)
    else:
        rows = [
            [
                button(
                    _("Declare an emergency"),
                    "building_floors",
                    building.id,
                    "declare",
                    0,
                    style="danger",
                )
            ],
            [button(_("🧪 Drill"), "building_floors", building.id, "drill", 0)],
        ]
    lines += phrases.headcount_lines(totals(await people_in(tx, building.id)))
    rows.append(
        [
            button(_("📄 Plans"), "building_plans", building.id),
            button(_("🔄 Refresh"), "building", building.id, False),
        ]
    )
    await chat.expect_nothing()
    await chat.reply(Message(lines, rows), in_place=not anew)


def _emergency_buttons(
    building: Building, emergency: Emergency, *, oversees: bool
) -> list[list[Button]]:
    real = button(
        _("It is real: declare an emergency"),
        "building_floors",
        building.id,
        "declare",
        0,
        style="danger",
    )
    return [
        [real] if emergency.is_drill and oversees else [],
        [button(_("Rescue list"), "rescue_list", building.id, 0, style="primary")],
        [
            button(_("🔥 Fire or smoke"), "building_floors", building.id, "mark", 0),
            button(_("🧭 Way to…"), "building_floors", building.id, "way", 0),
        ],
        [
            button(
                _("🚧 Blocked passages ({count})", count=len(emergency.blocked)),
                "building_blocked",
                building.id,
                0,
            )
        ]
        if emergency.blocked
        else [],
        [
            *([button(_("📣 Tell everyone"), "building_tell", building.id)] if oversees else []),
            button(_("All clear"), "building_end", building.id, "ask"),
        ],
    ]


def _question(purpose: str) -> str:
    return _("Where to?") if purpose == "way" else _("Where is the fire or the smoke?")


def _escape_row(building: Building, purpose: str) -> list[Button]:
    """Not knowing where the fire is must not hold up the alarm."""
    if purpose not in ("declare", "drill"):
        return []
    return [
        button(
            _("Not known: evacuate now"),
            "building_alarm",
            building.id,
            purpose == "drill",
            style="danger",
        )
    ]


@on_button("building_floors")
async def choose_floor(chat: Chat, building_id: int, purpose: str, page: int) -> None:
    private(chat)
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    floors = (await graph_of(chat.tx, building)).floor_names.values()
    if len(floors) == 1:
        await choose_point(chat, building.id, purpose, 0, 0)
        return
    buttons = [
        button(name, "building_points", building.id, purpose[:8], n, 0)
        for n, name in enumerate(floors)
    ]
    rows = [
        _escape_row(building, purpose),
        *page_of(buttons, page, "building_floors", building.id, purpose[:8]),
        back_to(building.id),
    ]
    await chat.reply(Message([Bold(building.name), _question(purpose)], rows), in_place=True)


@on_button("building_points")
async def choose_point(chat: Chat, building_id: int, purpose: str, floor: int, page: int) -> None:
    private(chat)
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    graph, emergency = (
        await graph_of(chat.tx, building),
        await ongoing_emergency(chat.tx, building.id),
    )
    floor_id = next((name for n, name in enumerate(graph.floor_names) if n == floor), None)
    marks = {
        point: "🔥 " if kind == Hazard.FIRE else "💨 "
        for point, kind in (emergency.hazards if emergency else {}).items()
    }
    verb = ("rescue_way",) if purpose == "way" else ("building_point", purpose[:8])
    buttons = [
        button(marks.get(spot.id, "") + spot.label, *verb, building.id, mark_of(building), n)
        for n, spot in enumerate(graph.layout.points)
        if spot.floor == floor_id
    ]
    rows = [
        _escape_row(building, purpose),
        *page_of(buttons, page, "building_points", building.id, purpose[:8], floor),
        back_to(building.id),
    ]
    await chat.reply(Message([Bold(building.name), _question(purpose)], rows), in_place=True)


@on_button("building_point")
async def point_chosen(
    chat: Chat, purpose: str, building_id: int, mark: str, position: int
) -> None:
    private(chat)
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    graph = await graph_of(chat.tx, building)
    point = point_at(building, graph, mark, position)
    kinds = {Hazard.FIRE.value: _("🔥 Fire"), Hazard.SMOKE.value: _("💨 Smoke")}
    if purpose == "mark":
        kinds["clear"] = _("Clear")
    buttons = [
        button(label, "building_mark", purpose[:8], building.id, mark, position, kind)
        for kind, label in kinds.items()
    ]
    question = (
        _("What is there?")
        if purpose == "mark"
        else _("What is there? Your answer sounds the alarm.")
    )
    await chat.reply(
        Message([Bold(graph.where(point)), question], [buttons, back_to(building.id)]),
        in_place=True,
    )


@on_button("building_mark")
async def mark_point(
    chat: Chat, purpose: str, building_id: int, mark: str, position: int, kind: str
) -> None:
    tx, actor = chat.tx, chat.actor
    building = await get_building(tx, actor, building_id, Access.CREW)
    point = point_at(building, await graph_of(tx, building), mark, position)
    hazard = next((hazard for hazard in Hazard if hazard == kind), None)
    emergency = await ongoing_emergency(tx, building.id)
    # Someone else may have sounded the alarm meanwhile; where the fire is still matters.
    is_sounded = emergency and (purpose == "drill") == emergency.is_drill
    if purpose in ("declare", "drill") and hazard and not is_sounded:
        await emergencies.declare_emergency(
            tx, actor, building_id=building.id, hazards={point: hazard}, is_drill=purpose == "drill"
        )
    else:
        await emergencies.mark_hazard(
            tx, actor, building_id=building.id, point=point, hazard=hazard
        )
    await show_building(chat, building.id, False)


@on_button("building_alarm")
async def sound_alarm(chat: Chat, building_id: int, is_drill: bool) -> None:
    await emergencies.declare_emergency(
        chat.tx, chat.actor, building_id=building_id, hazards={}, is_drill=is_drill
    )
    await show_building(chat, building_id, False)


@on_button("building_blocked")
async def list_blocked(chat: Chat, building_id: int, page: int) -> None:
    private(chat)
    building, emergency = await emergencies.get_emergency(
        chat.tx, chat.actor, building_id, Access.CREW
    )
    graph = await graph_of(chat.tx, building)
    position = {point: n for n, point in enumerate(graph.spots)}
    buttons = [
        button(
            f"{graph.spots[a].label} ↔ {graph.spots[b].label}",
            "building_reopen",
            building.id,
            mark_of(building),
            position[a],
            position[b],
        )
        for a, b in (passage.values() for passage in emergency.blocked)
    ]
    rows = [*page_of(buttons, page, "building_blocked", building.id), back_to(building.id)]
    await chat.reply(
        Message([Bold(building.name), _("Tap a passage that is open again.")], rows), in_place=True
    )


@on_button("building_reopen")
async def reopen(chat: Chat, building_id: int, mark: str, first: int, second: int) -> None:
    building = await get_building(chat.tx, chat.actor, building_id, Access.CREW)
    graph = await graph_of(chat.tx, building)
    start, end = (point_at(building, graph, mark, position) for position in (first, second))
    await emergencies.set_passage(
        chat.tx, chat.actor, building_id=building.id, start=start, end=end, blocked=False
    )
    await show_building(chat, building.id, False)


@on_button("building_tell")
async def ask_for_message(chat: Chat, building_id: int) -> None:
    private(chat)
    building = await get_building(chat.tx, chat.actor, building_id, Access.OVERSEE)
    await chat.expect("building_tell", building.id)
    await chat.reply(
        Message(
            [Bold(building.name), _("✍️ Type the message for everyone there.")],
            [back_to(building.id)],
        ),
        in_place=True,
    )


@on_prompt("building_tell")
async def tell_everyone(chat: Chat, building_id: int) -> None:
    count = await send_message(
        chat.tx,
        chat.actor,
        building_id=building_id,
        audience=Audience.EVERYONE,
        text=chat.incoming.text,
    )
    await chat.expect_nothing()
    await chat.reply(_("📣 Sent. People told: {count}.", count=count))


@on_button("building_end")
async def give_all_clear(chat: Chat, building_id: int, step: str) -> None:
    private(chat)
    building, emergency = await emergencies.get_emergency(
        chat.tx, chat.actor, building_id, Access.CREW
    )
    if step != "ask":
        await emergencies.end_emergency(
            chat.tx, chat.actor, building_id=building.id, commander_agrees=step == "heard"
        )
        await chat.reply(ending_message(emergency, building), in_place=True)
        return
    yes = button(_("Yes, give the all-clear"), "building_end", building.id, "yes", style="danger")
    if await emergencies.needs_commanders_word(chat.tx, emergency) and chat.actor.may(
        Permission.DISPATCH
    ):
        yes = button(
            _("The commander gave the all-clear"),
            "building_end",
            building.id,
            "heard",
            style="danger",
        )
    lines = [
        Bold(building.name),
        *phrases.headcount_lines(totals(await people_in(chat.tx, building.id))),
        _("Everyone there will be told that it is over."),
    ]
    await chat.reply(Message(lines, [[yes], back_to(building.id)]), in_place=True)
