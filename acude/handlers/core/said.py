"""A member's words, what each reader makes of them, and where the member stands."""

from dataclasses import dataclass
from functools import cached_property

from acude.dispatch.callouts.answers import open_callouts
from acude.dispatch.core.call_types import code_key, is_within
from acude.dispatch.core.tables import Assignment, Callout, CalloutState, Incident
from acude.dispatch.core.words import vocabulary_of
from acude.dispatch.scene.seats import incidents_of, ride_of
from acude.handlers.core.chat import Chat
from acude.handlers.core.prompts import CARD_PROMPT, Question, Takes, open_question
from acude.handlers.core.which_call import is_later, known_when_written
from acude.language.answers import read_answer
from acude.language.calls import read_call
from acude.language.cries import read_cry
from acude.language.everyday import read_everyday
from acude.language.meanings import Answer, Call, Cry, Everyday, SceneReport
from acude.language.scene import read_scene
from acude.language.vocabulary import Vocabulary


@dataclass
class Said:
    """Each meaning is worked out when it is first asked for."""

    text: str
    vocabulary: Vocabulary
    # What the bot is waiting to be told.
    question: Question | None
    # Their pages to active calls, in any of their departments, newest first.
    callouts: list[Callout]
    # Those that were waiting for an answer when the message came.
    pending: list[Callout]
    # The active calls that they ride to, command, have accepted or have yet to answer.
    calls: list[Incident]
    # Whether those are calls that they go to, and not only pages.
    is_going: bool
    ride: Assignment | None
    # Command has had these words, or was sent the voice note that they come from.
    is_passed_on: bool = False
    # They answered a question about the member, and are not for a call's log.
    is_private: bool = False

    @cached_property
    def cry(self) -> Cry | None:
        return read_cry(self.text, self.vocabulary)

    @cached_property
    def call(self) -> Call:
        return read_call(self.text, self.vocabulary)

    @cached_property
    def answer(self) -> Answer | None:
        return read_answer(self.text, self.vocabulary)

    @cached_property
    def scene(self) -> SceneReport | None:
        return read_scene(self.text, self.vocabulary)

    @cached_property
    def everyday(self) -> Everyday | None:
        return None if self.call.is_emergency else read_everyday(self.text, self.vocabulary)

    @property
    def has_call_code(self) -> bool:
        """Whether one of the department's call types is named by its number."""
        if not self.call.codes:
            return False
        if self.call.typed_code:
            return is_within(self.call.typed_code, self.call.codes[0])
        key = code_key(self.call.codes[0])
        return key[:1].isdecimal() and "-" in key and f"-{key}-" in f"-{code_key(self.text)}-"

    @property
    def is_a_reply(self) -> bool:
        """Whether the words plausibly answer the open question."""
        if self.question is None or (takes := self.question.prompt.takes) is Takes.NOTHING:
            return False
        if takes is Takes.ANYTHING and self.question.explicit:
            return True
        if takes is Takes.NUMBER and self.calls and not any(map(str.isdecimal, self.text)):
            return False
        scene = self.scene
        is_about_the_scene = bool(scene and scene.sure and (self.calls or scene.units))
        return not (is_about_the_scene or self.everyday)


async def said_in(chat: Chat) -> Said:
    tx, incoming = chat.tx, chat.incoming
    callouts = [
        callout
        for callout in await open_callouts(tx, [member.id for member in chat.memberships])
        if not is_later(
            await tx.load(Incident, callout.incident_id), than=incoming.written_at, now=tx.now
        )
    ]
    own = known_when_written(chat, await incidents_of(tx, chat.member))
    unanswered = [
        await tx.load(Incident, callout.incident_id)
        for callout in callouts
        if callout.is_unanswered and callout.member_id == chat.member.id
    ]
    question = await open_question(chat, max((c.paged_at for c in callouts), default=None))
    if question and question.name == CARD_PROMPT:
        being_taken = await tx.load(Incident, int(question.arguments[0]))
        question = question if being_taken.is_open else None
    return Said(
        text=incoming.text or incoming.caption,
        vocabulary=await vocabulary_of(tx, chat.actor.department),
        question=question,
        callouts=callouts,
        pending=[callout for callout in callouts if callout.state is CalloutState.PENDING],
        calls=own or unanswered,
        is_going=bool(own),
        ride=await ride_of(tx, chat.member.id),
        is_passed_on=incoming.is_transcript or incoming.is_confirmed,
    )
