"""Answering a page in words, or with a reaction or a sticker."""

from acude.dispatch.callouts.answers import MAX_MINUTES
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.handlers.callouts.answers import give_answer
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.prompts import Takes
from acude.handlers.core.said import Said
from acude.i18n import _
from acude.language.meanings import Answer, SceneAct
from acude.storage.outbox import SMS_CHANNELS
from acude.text import words

# An answer of more words than this may tell command something besides.
_PLAIN_LENGTH = 5
# In a longer message, a "no" or a "going" may well be about something else.
_LONGEST_REVERSAL = 10
_MOST_OFFERED = 3


async def take_answer(chat: Chat, said: Said) -> bool:
    """False if the words are not about a page."""
    about = await chat.quoted()
    quoted = [callout for callout in said.callouts if callout.id == about.get("callout")]
    answer = said.answer
    if answer is None:
        if not (chat.incoming.is_gesture and said.pending):
            return False
        answer = Answer(coming=None)
    elif not quoted and not _is_for_a_page(said, answer, quotes_another=bool(about)):
        return False
    callouts = quoted or said.pending or _unsettled(said.callouts)
    if not callouts or (not callouts[0].is_unanswered and _adds_nothing(said, callouts[0])):
        return False
    if callouts[1:] and answer.coming is not None:
        await _ask_which(chat, callouts, accept=answer.coming)
    elif _is_in_doubt(chat, said, answer, callouts[0], is_quoted=bool(quoted)):
        await _ask(chat, said, callouts)
    else:
        minutes = answer.minutes if (answer.minutes or 0) <= MAX_MINUTES else MAX_MINUTES
        accept = bool(answer.coming)
        await give_answer(chat, callouts[0].id, accept, direct=answer.direct, minutes=minutes)
    return True


def says_more(said: Said) -> bool:
    """Whether command should see an answer's words. The reason for a plain refusal is private."""
    answer = said.answer
    if answer is None or answer.coming is None:
        return answer is not None
    is_long = len(words(said.text)) > _PLAIN_LENGTH
    return is_long if answer.coming else said.is_going and not answer.generic


def _is_for_a_page(said: Said, answer: Answer, *, quotes_another: bool) -> bool:
    question = said.question
    if (said.everyday and said.everyday.when) or (said.call.is_emergency and not said.pending):
        return False
    if answer.generic and quotes_another:
        return False
    # "B-1 is leaving" is about that unit, whoever says it.
    if (said.call.units and said.call.typed_code) or (said.scene and said.scene.units):
        return False
    # From someone who is out on one call and paged for another, only a plain answer is one.
    is_plain = not (said.scene or said.everyday or len(words(said.text)) > _PLAIN_LENGTH)
    if said.is_going and said.pending and not is_plain:
        return False
    if question is None or not said.is_a_reply:
        return True
    if any(callout.paged_at > question.asked_at for callout in said.pending):
        return True
    is_bare = answer.generic or answer.coming is None or not any(map(str.isalpha, said.text))
    if is_bare or question.prompt.takes is Takes.ANYTHING:
        return bool(said.pending) and not (question.explicit and is_bare)
    return True


def _unsettled(callouts: list[Callout]) -> list[Callout]:
    """With no page pending: those that lapsed, or else the calls that they said yes to."""
    lapsed = [callout for callout in callouts if callout.is_unanswered]
    accepted = [callout for callout in callouts if callout.state is CalloutState.ACCEPTED]
    return callouts if lapsed and accepted else lapsed or accepted or callouts


def _adds_nothing(said: Said, callout: Callout) -> bool:
    """From someone who has answered, "ok" or "on our way" is about something else."""
    answer, is_going = said.answer, callout.state is CalloutState.ACCEPTED
    if answer is None or said.text == "1":
        return False
    if said.ride and said.ride.has_left and answer.coming is not False:
        return True
    if answer.coming is None or answer.coming is not is_going:
        return False
    if said.everyday or (said.scene and (said.ride or said.scene.act is SceneAct.ON_SCENE)):
        return True
    return answer.generic and answer.minutes is None and not answer.direct


def _is_in_doubt(
    chat: Chat, said: Said, answer: Answer, callout: Callout, *, is_quoted: bool
) -> bool:
    """A change of mind needs words that can mean nothing else."""
    incoming = chat.incoming
    is_stray_reaction = incoming.is_gesture and incoming.about_message and not is_quoted
    if answer.coming is None or incoming.is_transcript or is_stray_reaction:
        return True
    if answer.generic and answer.minutes and callout.state is not CalloutState.ACCEPTED:
        return True
    if callout.is_unanswered or answer.coming is (callout.state is CalloutState.ACCEPTED):
        return False
    if (said.ride and said.ride.has_left) or len(words(said.text)) > _LONGEST_REVERSAL:
        return True
    # By SMS nobody is asked for their minutes, so there a 2 is always a no.
    is_plain_digit = said.text == "1" or (said.text == "2" and incoming.channel in SMS_CHANNELS)
    is_on_the_page = incoming.edit or (is_quoted and said.text != "2")
    return answer.generic and not (is_plain_digit or is_on_the_page)


async def answer_rows(chat: Chat, said: Said, callouts: list[Callout]) -> list[list[Button]]:
    """Yes and no for each of those pages, named by its call if the member has several."""
    options, rows = chat.actor.department.options, []
    for callout in callouts[:_MOST_OFFERED]:
        incident = await chat.tx.load(Incident, callout.incident_id)
        which = f" · {phrases.number_of(incident)}" if said.callouts[1:] else ""
        yes = button(
            phrases.accept_word(options) + which, "which", callout.id, True, style="success"
        )
        rows.append(
            [yes, button(phrases.decline_word(options) + which, "which", callout.id, False)]
        )
    return rows


async def _ask(chat: Chat, said: Said, callouts: list[Callout]) -> None:
    rows = await answer_rows(chat, said, callouts)
    if said.text.isdecimal() and len(said.text) < 4 and int(said.text) <= MAX_MINUTES:
        label = _("⏱ In {minutes} min", minutes=said.text)
        rows.insert(0, [button(label, "minutes", callouts[0].id, int(said.text))])
    titles = [phrases.short_title(await chat.tx.load(Incident, c.incident_id)) for c in callouts]
    await chat.reply(Message([Bold(_("Are you coming?")), *titles[:_MOST_OFFERED]], rows))


async def _ask_which(chat: Chat, callouts: list[Callout], *, accept: bool) -> None:
    rows = []
    for callout in callouts[:10]:
        title = phrases.short_title(await chat.tx.load(Incident, callout.incident_id))
        rows.append([button(title, "which", callout.id, accept)])
    if accept:
        question = _("You have several pages. Which one are you going to?")
    else:
        question = _("You have several pages. Which one are you not going to?")
    await chat.reply(Message([question], rows))
