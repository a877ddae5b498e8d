"""Requests that schemathesis makes up from /openapi.json, sound and unsound."""

import asyncio

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from acude.people.roles import Permission
from acude.people.tokens import create_token
from tests.support.bridges import new_bridge

EXAMPLES = 12
# It is held until there is something to say.
LONG_POLL = "/bridge/v1/orders"
AWKWARD = ("\0", "a\0b", "\ud800", "9" * 30, "0001-01-01", "9999-12-31", " ", "%", 2**63, -1, 1e308)
# Made-up values name nothing, and so would be refused before they reached an action.
NAMING = {
    **dict.fromkeys(("unit_id", "row_id", "source_id", "place_id"), (1, 2)),
    **dict.fromkeys(("department_id", "bulletin_id"), (1,)),
    "incident_id": (1, 2, 3),
    "name": ("summary", "response-times", "history", "shifts", "vehicles"),
    "code": ("10-0-1", "10-2"),
    "unit": ("B-1", "R-2"),
    "units": (["B-2"], []),
    "stations": (["Segunda"],),
    "members": (["raul"],),
    "member_id": ("luis", "hugo"),
    "from": ("2025-01-01", "2026-03"),
    "to": ("2026-03-11",),
    "period": ("2026", "last-month"),
}


def vary(values, data):
    for name in list(values) if isinstance(values, dict) else ():
        choices = [st.just(values[name])] * 3 + [st.sampled_from(AWKWARD)]
        choices += [st.sampled_from(NAMING[name]) for _ in range(8) if name in NAMING]
        values[name] = data.draw(data.draw(st.sampled_from(choices)))


def try_every_operation(url, description, tokens, examples):
    import requests
    import schemathesis
    from schemathesis.checks import not_a_server_error
    from schemathesis.specs.openapi import checks

    conformance = [
        not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    ]
    faults, succeeded = {}, set()

    def attempt(operation, session):
        token = tokens["bridge" if operation.path.startswith("/bridge") else "api"]
        modes = [operation.as_strategy(generation_mode=m) for m in schemathesis.GenerationMode]

        @settings(
            max_examples=examples, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
        )
        @given(st.one_of(modes), st.data())
        def send(case, data):
            for values in (case.path_parameters, case.query, case.body):
                vary(values, data)
            headers = {"Authorization": f"Bearer {token}"}
            try:
                response = case.call(url, session, headers, allow_redirects=False, timeout=120)
            except UnicodeEncodeError:
                return  # No URL can hold half a character.
            if response.status_code < 300:
                succeeded.add(operation.label)
            try:
                case.validate_response(response, checks=conformance)
            except schemathesis.core.failures.FailureGroup as group:
                for failure in group.exceptions:
                    sent = (case.path_parameters, case.query, case.body)
                    said = f"{sent!a:.500} {failure.message!r:.300}"
                    faults.setdefault((operation.label, failure.title, response.status_code), said)

        send()

    schema = schemathesis.openapi.from_dict(description).exclude(path=LONG_POLL)
    schema.config.generation.update(with_security_parameters=False)
    operations = [result.ok() for result in schema.get_all_operations()]
    # These leave a call with little that can still be done to it.
    operations.sort(key=lambda operation: operation.path.endswith(("/cancel", "/close")))
    with requests.Session() as session:
        session.trust_env = False
        session.headers["Connection"] = "close"
        for operation in operations:
            attempt(operation, session)
    return faults, len(succeeded) / len(operations)


@pytest.mark.slow
async def test_no_request_fails_and_every_answer_is_as_described(busy, effort):
    await busy.call("10-2", "Maipú 300")
    await busy.call("10-3", "Colón 20", dispatch=False)
    async with busy.database.write() as tx:
        api = await create_token(tx, await busy.console(tx), name="all", permissions=Permission)
    tokens = {"api": api, "bridge": (await new_bridge(busy, "Otro")).token}
    async with busy.http.get("/openapi.json") as response:
        description = await response.json()

    faults, share_reached = await asyncio.to_thread(
        try_every_operation, busy.url, description, tokens, EXAMPLES * effort
    )
    await busy.settle()

    assert not faults, "\n".join(f"{what}: {example}" for what, example in faults.items())
    assert share_reached > 0.7
