"""The guided path: each answer narrows the call types, until one is left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import select

from acude.dispatch.core.call_types import is_within, topmost
from acude.dispatch.core.tables import CallType, Question
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

DONT_KNOW = -1


@dataclass(frozen=True)
class Narrowing:
    candidates: list[CallType]
    question: Question | None
    # Positions of the question's answers that still lead to some call type.
    offered: list[int]

    @property
    def best_guess(self) -> CallType | None:
        """The one type left, or the family that holds all that are left."""
        families = topmost(self.candidates)
        return families[0] if len(families) == 1 else None


async def all_questions(tx: Transaction, department_id: int) -> list[Question]:
    return await tx.all(
        select(Question).where(Question.department_id == department_id).order_by(Question.position)
    )


def narrow(
    types: Sequence[CallType], questions: Sequence[Question], answers: Mapping[int, int]
) -> Narrowing:
    """Apply the answers so far, and find the first question that tells the rest apart."""
    candidates = list(types)
    passed_over: list[CallType] = []
    for question in questions:
        given = answers.get(question.id)
        if given is not None and 0 <= given < len(question.answers):
            candidates = _leading_to(question.answers[given], candidates) or candidates
        elif given is not None:
            passed_over += [t for a in question.answers for t in _leading_to(a, candidates)]
    # What follows from an answer that could not be given is not asked either.
    askable = [call_type for call_type in candidates if call_type not in passed_over]
    for question in questions:
        offered = [n for n, answer in enumerate(question.answers) if _leading_to(answer, askable)]
        narrows = any(
            len(_leading_to(question.answers[n], askable)) < len(askable) for n in offered
        )
        if question.id not in answers and len(offered) > 1 and narrows:
            return Narrowing(candidates, question, offered)
    return Narrowing(candidates, None, [])


def _leading_to(answer: Json, types: Sequence[CallType]) -> list[CallType]:
    return [t for t in types if any(is_within(t.code, code) for code in answer["codes"])]
