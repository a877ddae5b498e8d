"""The offline map: importing it, finding addresses on it, and travel times."""

from pathlib import Path
from typing import Annotated

import typer

from acude.cli.console import DepartmentOption

commands = typer.Typer()
map_commands = typer.Typer(help="The offline map.", no_args_is_help=True)
commands.add_typer(map_commands, name="map")

# A southern latitude begins with a minus sign, and is not an option.
_TAKES_COORDINATES = {"ignore_unknown_options": True}


@map_commands.command("import")
def import_map(
    file: Annotated[Path, typer.Argument(help="An OpenStreetMap .osm.pbf or .osm file.")],
    radius_km: Annotated[
        float | None,
        typer.Option(min=0.1, max=2000, help="Keep what is this near a station, or --around."),
    ] = None,
    around: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="The centre, instead of the stations.")
    ] = None,
    box: Annotated[
        str | None, typer.Option(metavar="SOUTH,WEST,NORTH,EAST", help="Keep what is inside.")
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Build the map. A running service changes to it by itself."""
    from acude.cli.map_work import local_knowledge, share_map

    with local_knowledge(department) as local:
        local.import_map(file, radius_km=radius_km, around=around, box=box)
        share_map(local)


@commands.command(context_settings=_TAKES_COORDINATES)
def locate(
    text: Annotated[list[str] | None, typer.Argument(help="As a caller would say it.")] = None,
    batch: Annotated[Path | None, typer.Option(help="A table with a column `text`.")] = None,
    department: DepartmentOption = None,
) -> None:
    """Find an address. Prints text,status,lat,lon,radius_m,label."""
    from acude.cli.map_work import local_knowledge

    _refuse_options(text)
    if (text is None) == (batch is None):
        raise typer.BadParameter("give a text, or --batch FILE")
    with local_knowledge(department) as local:
        if batch:
            local.locate_batch(batch)
        else:
            local.locate_one(" ".join(text or ()))


@commands.command(context_settings=_TAKES_COORDINATES)
def route(
    ends: Annotated[
        list[str] | None, typer.Argument(metavar="[FROM TO]", help="Addresses or coordinates.")
    ] = None,
    batch: Annotated[
        Path | None, typer.Option(help="A table with from_lat, from_lon, to_lat and to_lon.")
    ] = None,
    height: Annotated[float | None, typer.Option(min=0, help="The vehicle's, in metres.")] = None,
    weight: Annotated[float | None, typer.Option(min=0, help="In tonnes.")] = None,
    width: Annotated[float | None, typer.Option(min=0, help="In metres.")] = None,
    department: DepartmentOption = None,
) -> None:
    """Travel time by road. Prints the two positions, then seconds,meters."""
    from acude.cli.map_work import local_knowledge
    from acude.geo.travel import Vehicle

    _refuse_options(ends)
    if len(ends or ()) != (0 if batch else 2):
        raise typer.BadParameter("give FROM and TO, each in quotes, or --batch FILE")
    vehicle = Vehicle(height_m=height, weight_t=weight, width_m=width)
    with local_knowledge(department) as local:
        if batch:
            local.route_batch(batch, vehicle)
        elif ends:
            local.route_one(ends[0], ends[1], vehicle)


def _refuse_options(arguments: list[str] | None) -> None:
    for argument in arguments or ():
        if argument.startswith("--"):
            raise typer.BadParameter(f"no such option: {argument}")
