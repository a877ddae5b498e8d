"""Buildings: their files, signs, plans, officers and ways out."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act, console_actor, say, with_database, write_file
from acude.errors import InvalidError
from acude.i18n import _

if TYPE_CHECKING:
    from acude.buildings.routes import Graph
    from acude.people.actors import Actor
    from acude.storage.database import Database
    from acude.storage.transaction import Transaction

commands = typer.Typer(help="Registered buildings and their ways out.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The building's name.", metavar="BUILDING")]


def import_building(file: Path, *, dry_run: bool, department: str | None) -> None:
    from acude.buildings.layout import read_building_file
    from acude.buildings.register import register_building
    from acude.buildings.routes import Graph
    from acude.cli.import_report import show_report
    from acude.imports.report import Report
    from acude.sheets.reading import read_file

    async def work(database: "Database") -> None:
        data = read_file(file)
        try:
            parsed = read_building_file(data)
        except InvalidError as refusal:
            raise InvalidError(f"{file.name}: {refusal}") from None
        async with database.write() as tx:
            actor = await console_actor(tx, department)
            await tx.lock(actor.department.id)
            _building, outcome = await register_building(tx, actor, parsed)
            if dry_run:
                await tx.rollback()
        report = Report()
        setattr(report, outcome, 1)
        if parsed.unread:
            report.notes.append((0, _("Keys not read: {names}", names=", ".join(parsed.unread))))
        if stuck := Graph(parsed).with_no_way_out():
            report.notes.append(
                (
                    0,
                    _(
                        "⚠ Points with no way out ({count}): {points}",
                        count=len(stuck),
                        points=", ".join(stuck[:100]),
                    ),
                )
            )
        show_report(report, file, dry_run=dry_run)

    with_database(work)


def _pair(graph: "Graph", text: str) -> frozenset[str]:
    """An id may hold a colon itself, so each is tried as the separator."""
    for position, character in enumerate(text):
        ends = text[:position].strip(), text[position + 1 :].strip()
        if character == ":" and graph.are_joined(*ends):
            return frozenset(ends)
    raise InvalidError(
        _("--blocked {text}: no passage joins those two points. Write it as A:B.", text=text)
    )


@commands.command()
def routes(
    building: Name,
    blocked: Annotated[
        list[str] | None, typer.Option(help="A passage, as A:B. May be repeated.")
    ] = None,
    stairs: Annotated[bool, typer.Option(help="--no-stairs gives the step-free ways.")] = True,
    department: DepartmentOption = None,
) -> None:
    """Print each point's cheapest way out as CSV; the cost is empty where there is none."""
    from acude.buildings.access import building_named
    from acude.buildings.graphs import graph_of
    from acude.buildings.routes import Obstacles
    from acude.sheets.writing import as_csv

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            actor = await console_actor(tx, department)
            graph = await graph_of(tx, await building_named(tx, actor.department.id, building))
        obstacles = Obstacles(blocked=frozenset(_pair(graph, text) for text in blocked or []))
        ways = graph.to_safety(obstacles, stairs=stairs)
        costs = {point: ways.cost(point) for point in graph.spots}
        rows = [
            (p, cost if cost is None else f"{cost:.12g}", ">".join(ways.path(p)))
            for p, cost in costs.items()
        ]
        sys.stdout.buffer.write(as_csv(("point", "cost", "path"), rows))

    with_database(work)


@commands.command()
def signs(
    building: Name,
    output: Annotated[Path, typer.Argument(help="The PDF to write.")],
    floor: Annotated[str | None, typer.Option(help="Only this floor's id.")] = None,
    renew: Annotated[
        list[str] | None, typer.Option(help="A point whose old sign stops working.")
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Write a PDF of QR signs, one for each point."""
    from acude.buildings.access import building_named
    from acude.buildings.printing import prepare_signs
    from acude.buildings.signs import retire_sign

    async def work(database: "Database") -> None:
        async with database.write() as tx:
            actor = await console_actor(tx, department)
            await tx.lock(actor.department.id)
            found = await building_named(tx, actor.department.id, building)
            for point in renew or []:
                await retire_sign(tx, actor, building_id=found.id, point=point)
            draw = await prepare_signs(tx, actor, building_id=found.id, floor=floor)
        write_file(output, draw())

    with_database(work)


@commands.command()
def plan(
    building: Name,
    floor: Annotated[str, typer.Argument(help="The floor's id.")],
    image: Annotated[Path, typer.Argument(help="PNG, JPEG or WebP; points are in its pixels.")],
    department: DepartmentOption = None,
) -> None:
    """Give a floor its plan image."""
    from acude.buildings.access import building_named
    from acude.buildings.plan_picture import plan_size
    from acude.buildings.register import set_floor_image
    from acude.sheets.reading import read_file
    from acude.storage.uploads import add_upload, save_content

    async def work(database: "Database") -> None:
        content = read_file(image)
        size = plan_size(content)
        saved = save_content(database.settings, content)
        async with database.write() as tx:
            actor = await console_actor(tx, department)
            await tx.lock(actor.department.id)
            found = await building_named(tx, actor.department.id, building)
            upload = await add_upload(tx, saved, department_id=actor.department.id, name=image.name)
            await set_floor_image(
                tx, actor, building_id=found.id, floor=floor, upload_id=upload.id, size=size
            )

    with_database(work)


@commands.command()
def officer(
    building: Name,
    member: Annotated[str, typer.Argument(help="A member's name or id.")],
    remove: Annotated[bool, typer.Option("--remove", help="Take the building from them.")] = False,
    department: DepartmentOption = None,
) -> None:
    """Make a member the building's security officer."""
    from acude.buildings.access import building_named
    from acude.buildings.register import set_officer
    from acude.people.members import member_named

    async def action(tx: "Transaction", actor: "Actor") -> str:
        found = await building_named(tx, actor.department.id, building)
        person = await member_named(tx, actor.department.id, member)
        await set_officer(tx, actor, building_id=found.id, member_id=person.id, assigned=not remove)
        return _("{name}: saved.", name=person.name)

    say(act(department, action))


@commands.command("export")
def export_file(building: Name, department: DepartmentOption = None) -> None:
    """Print the building as the JSON that `acude import building` reads."""
    import json

    from acude.buildings.access import building_named
    from acude.buildings.register import export_building

    async def action(tx: "Transaction", actor: "Actor") -> object:
        return await export_building(tx, await building_named(tx, actor.department.id, building))

    print(json.dumps(act(department, action), ensure_ascii=False, indent=1))
