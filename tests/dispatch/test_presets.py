import pytest

from acude.dispatch.core.questions import narrow
from acude.dispatch.core.tables import CallType, Question
from acude.dispatch.presets import load_preset

PRESETS = [*((country, "es") for country in ("CL", "AR", "VE", "PE", "CO", "UY")), ("UY", "en")]


@pytest.mark.parametrize(("country", "language"), PRESETS)
def test_the_questions_reach_every_call_type(country, language):
    preset = load_preset(country, language)
    types = [CallType(code=code) for code in preset["call_types"]]
    questions = [
        Question(id=n, answers=[{"codes": codes} for codes in question["answers"].values()])
        for n, question in enumerate(preset["questions"])
    ]

    def reached(answers):
        step = narrow(types, questions, answers)
        found = {step.best_guess.code} if step.best_guess else set()
        return found.union(*(reached(answers | {step.question.id: n}) for n in step.offered))

    assert reached({}) == set(preset["call_types"])


@pytest.mark.parametrize(("country", "language"), PRESETS)
def test_run_cards_name_the_presets_own_unit_types(country, language):
    preset = load_preset(country, language)

    wanted = {kind for call_type in preset["call_types"].values() for kind in call_type["units"]}

    assert wanted <= set(preset["unit_types"])
