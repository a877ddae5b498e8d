"""The demo's contact list and example sheet, and its citizens' reports."""

from acude.demo.brigade import console_of, import_lists
from acude.people.departments import set_option
from acude.storage.database import Database

_LISTS = {
    "agencies": """\
name,kind,phone
Comisaría del Valle,police,133
Ambulancias del Valle,ambulance,131
Luz del Valle,electricity,600 555 0100
Gas del Valle,gas,600 555 0200
Municipalidad,other,600 555 0300
""",
    "hazmat": """\
un,name,synonyms,hazard_class,guide,hazards,notes
1203,Gasolina,bencina; nafta; petrol; gasoline,3,128,Muy inflamable.,Ficha de ejemplo: no la uses.
1075,Gas licuado de petróleo,GLP; LPG,2.1,115,Muy inflamable.,Ficha de ejemplo: no la uses.
""",
}


async def add_support(database: Database, department_id: int) -> None:
    lists = {kind: text.encode() for kind, text in _LISTS.items()}
    await import_lists(database, department_id, lists)
    async with database.write(department_id) as tx:
        for option in ("citizen_reports", "public_feed"):
            set_option(tx, await console_of(tx, department_id), name=option, value="yes")
