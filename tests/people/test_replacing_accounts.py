from pydantic import SecretStr

from acude.operations.doctor import examine
from acude.people.members import add_members, change_member, ensure_unique, member_named


async def share_number(brigade, ref, user_id, phone):
    newcomer = brigade.newcomer(ref, user_id, phone=phone)
    newcomer.person.share_contact()
    await brigade.settle()
    return newcomer


async def account_of(brigade, ref):
    return {row["id"]: row["telegram_id"] for row in await brigade.exported("members")}[ref]


async def test_a_number_alone_does_not_replace_a_linked_account(brigade):
    hugo, ana = brigade.phone("hugo"), brigade.phone("ana")

    stranger = await share_number(brigade, "stranger", 90, "+56987650006")
    assert "otra cuenta" in stranger.last.text
    await ana.forge(await ana.say("/activas"), hugo.find_button("Aprobar")[1])
    question, approve = hugo.find_button("Aprobar")
    await hugo.press("Es otra persona")
    await hugo.forge(question, approve)
    assert await account_of(brigade, "hugo") == "6"

    new_phone = await share_number(brigade, "new", 91, "+56987650003")
    assert await account_of(brigade, "ana") == "3"
    await hugo.press("Aprobar")
    assert await account_of(brigade, "ana") == "91"
    assert ana.got("quedó vinculada como Ana Rojas")
    assert new_phone.got("PRUEBA")

    brigade.phone("eva").person.block()
    await share_number(brigade, "eva again", 92, "+56987650005")
    assert await account_of(brigade, "eva") == "92"


async def test_a_disabled_members_number_is_released(brigade):
    values = {"ref": "leo", "first_name": "Leo", "last_name": "Paz", "phone": "+56987650005"}
    async with brigade.database.write() as tx:
        actor = await brigade.console(tx)
        eva = await member_named(tx, actor.department.id, "eva")
        change_member(tx, actor, eva, {"active": False})
        await ensure_unique(tx, actor.department.id, values, member=None)
        await add_members(tx, actor, [values])

    await share_number(brigade, "leo", 93, "+56987650005")

    assert await account_of(brigade, "leo") == "93"
    assert [row["phone"] for row in await brigade.exported("members")].count(values["phone"]) == 1


async def test_another_bots_token_reaches_only_those_who_open_it(brigade):
    async def finding():
        return next(f for f in await examine(brigade.database, None) if f.check == "members")

    await brigade.stop()
    brigade.telegram.token = "7000000099:another"
    brigade.settings.telegram_token = SecretStr(brigade.telegram.token)
    assert (await finding()).level == "failure"

    await brigade.start()
    assert (await finding()).level == "failure"
    await brigade.phone("ana").say("/start")

    assert "7 de 8" in (await finding()).text
