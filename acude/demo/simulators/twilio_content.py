"""Twilio's Content API: templates, their approval, and the buttons and lists that need none."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from aiohttp import web

from acude.demo.simulators.provider import Fields
from acude.demo.simulators.twilio_rules import Template

if TYPE_CHECKING:
    from acude.demo.simulators.twilio import TwilioSimulator

_VARIABLE = r"\{\{\d+\}\}"


@dataclass
class Held:
    name: str
    template: Template
    status: str = "unsubmitted"
    reason: str = ""


def _fault_in(body: str) -> str:
    """Why WhatsApp would refuse to approve it, if it would."""
    if re.search(rf"^{_VARIABLE}|{_VARIABLE}$|{_VARIABLE}\s*{_VARIABLE}", body):
        return "A variable is at an end, or touches another"
    own_words = re.findall(r"\w+", re.sub(_VARIABLE, "", body))
    has_enough = len(own_words) > 2 * len(re.findall(_VARIABLE, body))
    return "" if has_enough else "Too many variables for its length"


class ContentApi:
    def __init__(self, twilio: "TwilioSimulator", approved: dict[str, Template]) -> None:
        self._twilio = twilio
        self.held = {sid: Held(sid, template, "approved") for sid, template in approved.items()}
        # Off, it answers nothing, as for a key that lacks the right to it.
        self.is_offered = True

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/v1/ContentAndApprovals", self._handle),
            web.post("/v1/Content", self._handle),
            web.post("/v1/Content/{sid}/ApprovalRequests/whatsapp", self._handle),
        ]

    def review(self) -> None:
        """Approve or reject all that is waiting, as WhatsApp does within a day."""
        for each in self.held.values():
            if each.status == "pending":
                each.reason = _fault_in(each.template.body)
                each.status = "rejected" if each.reason else "approved"

    async def _handle(self, request: web.Request) -> web.Response:
        if refusal := self._twilio.refusal_of(request):
            return refusal
        if not self.is_offered:
            return web.json_response({"code": 20403, "message": "Forbidden"}, status=403)
        if request.method == "GET":
            return web.json_response({"contents": self._listed(), "meta": {"next_page_url": None}})
        given = await request.json()
        if sid := request.match_info.get("sid"):
            if not re.fullmatch(r"[a-z0-9_]+", given["name"]):
                self._twilio.violations.append("a template's name is not in lower case")
            self.held[sid].status = "pending"
            return web.json_response({"status": "received"}, status=201)
        sid = self._twilio.new_sid("HX")
        self.held[sid] = Held(given["friendly_name"], _template(given))
        return web.json_response({"sid": sid}, status=201)

    def _listed(self) -> list[Fields]:
        return [
            {
                "sid": sid,
                "friendly_name": each.name,
                "approval_requests": {"status": each.status, "rejection_reason": each.reason},
            }
            for sid, each in self.held.items()
        ]


def _template(content: Fields) -> Template:
    (form,) = content["types"].values()
    buttons = [(each["title"], each["id"]) for each in form.get("actions", [])]
    items = [(each["item"], each["id"]) for each in form.get("items", [])]
    return Template(form["body"], (*buttons, *items), content["variables"], is_list=bool(items))
