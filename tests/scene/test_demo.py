import asyncio

import aiohttp
import pytest

from acude.demo import crews, engines
from acude.demo.stage import running_demo


@pytest.mark.slow
async def test_the_demos_crews_drive_to_the_fire_and_come_back_ready(error_log, monkeypatch):
    monkeypatch.setattr(engines, "METRES_PER_STEP", 150)
    monkeypatch.setattr(crews, "PATIENCE", 0.2)
    async with running_demo(port=0) as stage:
        headers = {"Authorization": f"Bearer {stage.api_token}"}
        async with aiohttp.ClientSession(stage.url, headers=headers, raise_for_status=True) as http:

            async def until(path, holds):
                async with asyncio.timeout(120):
                    while not holds(seen := await (await http.get(path)).json()):
                        await asyncio.sleep(0.5)
                return seen

            call = {"code": "10-3", "address": "Prat / Freire", "dispatch": True}
            created = await (await http.post("/api/v1/incidents", json=call)).json()
            path = f"/api/v1/incidents/{created['id']}"

            await until(path, lambda incident: incident["units"][0]["on_scene_at"])
            board = (await (await http.get("/demo/state")).json())["board"]
            assert [unit["colour"] for unit in board["map"]["units"]] == ["blue"]
            await http.post(f"{path}/close")
            incident = await until(path, lambda incident: incident["units"][0]["available_at"])

    [unit] = incident["units"]
    assert incident["state"] == "finished"
    assert unit["driver"] in unit["crew"]
    assert unit["odometer_back"] > unit["odometer_out"]
