"""An invented school of three floors, with two staircases, a lift and a refuge on each landing."""

import io
from typing import Any

NAME = "Liceo Gabriela Mistral"
SIZE = (900, 520)
_CORRIDOR, _ROOMS, _OUTSIDE = 260, 130, 470
_COLUMNS = {"a": 270, "b": 450, "c": 630}
_STAIRS = {"w": (90, "poniente"), "e": (810, "oriente")}


def school() -> dict[str, Any]:
    points: list[dict[str, Any]] = []
    passages: list[dict[str, Any]] = []

    def point(name: str, floor: int, x: int, y: int, label: str, **more: object) -> None:
        points.append({"id": name, "floor": str(floor), "x": x, "y": y, "name": label, **more})

    def join(
        start: str, end: str, cost: int, there: str = "", back: str = "", **more: object
    ) -> None:
        passages.append(
            {
                "from": start,
                "to": end,
                "cost": cost,
                "instruction": there,
                "instruction_back": back,
                **more,
            }
        )

    for floor in (1, 2, 3):
        for number, (column, x) in enumerate(_COLUMNS.items(), 1):
            room, hall = f"{floor}0{number}", f"{floor}{column}"
            point(room, floor, x, _ROOMS, f"Sala {room}")
            point(
                hall,
                floor,
                x,
                _CORRIDOR,
                f"Pasillo frente a la {room}",
                equipment=["extintor"] if column == "b" else [],
            )
            join(room, hall, 5, "Sal al pasillo y cierra la puerta", f"Entra a la sala {room}")
        for side, (x, word) in _STAIRS.items():
            point(f"{floor}{side}", floor, x, _CORRIDOR, f"Escalera {word}", refuge=floor > 1)
            if floor > 1:
                join(
                    f"{floor}{side}",
                    f"{floor - 1}{side}",
                    15,
                    f"Baja por la escalera {word} al piso {floor - 1}",
                    f"Sube por la escalera {word} al piso {floor}",
                    stairs=True,
                )
        join(f"{floor}a", f"{floor}w", 9, "Sigue hasta la escalera poniente")
        join(f"{floor}a", f"{floor}b", 10)
        join(f"{floor}b", f"{floor}c", 10)
        join(f"{floor}c", f"{floor}e", 10, "Sigue hasta la escalera oriente")
        if floor > 1:
            join(f"{floor}b", f"{floor - 1}b", 4, lift=True)
    point("patio", 1, 90, _OUTSIDE, "Patio", safe=True)
    point("calle", 1, 810, _OUTSIDE, "Calle Freire", safe=True)
    join("1w", "patio", 10, "Sal al patio y espera en la cancha", "Entra por la puerta del patio")
    join("1e", "calle", 10, "Sal a la calle y cruza a la plaza", "Entra por la puerta principal")
    plan = (
        "El inspector general da la alarma. Cada profesor sale al último y pasa lista en el "
        "patio. El gas se corta junto a la escalera poniente, en el piso 1."
    )
    return {
        "name": NAME,
        "organisation": "Municipalidad de Villa Canelo",
        "address": "Freire 620",
        "plans": [{"title": "Plan de evacuación", "text": plan}],
        "floors": [{"id": str(floor), "name": f"Piso {floor}"} for floor in (1, 2, 3)],
        "points": points,
        "passages": passages,
    }


def floor_plan() -> bytes:
    from PIL import Image, ImageDraw

    image = Image.new("RGB", SIZE, "#f4f1ea")
    pen = ImageDraw.Draw(image)
    wall = "#59636f"
    pen.rectangle((30, 50, 870, 400), "#ffffff", wall, 5)
    for x in _COLUMNS.values():
        for top, door in ((50, 210), (310, 310)):
            pen.rectangle((x - 90, top, x + 90, 210 if top == 50 else 400), "#e9eef4", wall, 3)
            pen.line((x - 22, door, x + 22, door), "#ffffff", 8)
    for x, _word in _STAIRS.values():
        for y in range(70, 211, 20):
            pen.line((x - 45, y, x + 45, y), "#aab3bd", 2)
    file = io.BytesIO()
    image.save(file, "PNG")
    return file.getvalue()
