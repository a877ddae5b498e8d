"""A building's screen, for its officers, the operators and the crews; telling and ending."""

from acude.buildings import emergencies
from acude.buildings.access import Access, access_to, buildings_for, get_building, ongoing_emergency
from acude.buildings.graphs import graph_of
from acude.buildings.headcount import people_in, totals
from acude.buildings.rescue import Audience, send_message
from acude.buildings.tables import Building, Emergency
from acude.errors import NotFoundError
from acude.handlers.buildings import phrases
from acude.handlers.buildings.alerts import crews_line, ending_message
from acude.handlers.buildings.buttons import PAGE_SIZE, back_to
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.text import fold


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
    chat.require_private()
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


@on_button("building_tell")
async def ask_for_message(chat: Chat, building_id: int) -> None:
    chat.require_private()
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
    chat.require_private()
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
