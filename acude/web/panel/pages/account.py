"""One's own password and sessions."""

from starlette.responses import Response

from acude.errors import NotAllowedError
from acude.i18n import _
from acude.people import accounts
from acude.people.roles import Permission, name_roles
from acude.web.panel import passwords
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


@page("/account", needs=Permission.SIGN_IN)
async def account(visit: Visit) -> Response:
    return visit.render(
        "account.html",
        account=await accounts.account_of(visit.tx, visit.member.id),
        roles=name_roles(visit.member.roles),
        sessions=await accounts.sessions_of(visit.tx, visit.member.id),
        shortest=passwords.SHORTEST,
    )


@action("/account", needs=Permission.SIGN_IN, again=account, writes=False)
async def change_password(visit: Visit) -> Response:
    own = await accounts.account_of(visit.tx, visit.member.id)
    await visit.release()
    if own and own.password_hash:
        throttle: passwords.Throttle = visit.request.app.state.throttle
        throttle.attempt(own.username, "signed in", visit.tx.now)
        if not await passwords.is_right(visit.raw("current"), own.password_hash):
            raise NotAllowedError(
                _("The current password is wrong. If you forgot it, send /panel to the bot.")
            )
        throttle.succeeded(own.username, "signed in")
    hashed = await passwords.hash_password(visit.raw("password"), visit.raw("repeated"))
    async with visit.writing() as writing:
        own = await accounts.open_account(writing.tx, writing.member)
        await accounts.set_password(
            writing.tx, writing.actor, own, hashed, keeping=visit.session.id
        )
    return visit.redirect("/panel/account", _("The password is saved."))


@action("/account/sessions/{session_id:int}/end", needs=Permission.SIGN_IN)
async def end_session(visit: Visit, session_id: int) -> Response:
    await accounts.end_session(visit.tx, visit.actor, session_id=session_id)
    return visit.redirect("/panel/account", _("That session has ended."))
