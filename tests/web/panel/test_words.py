from tests.support.panel import visiting


async def read(chief, text):
    return (await chief.get("/panel/words/try", text=text)).text


async def test_a_chief_tries_a_sentence_teaches_its_words_and_takes_one_back(brigade):
    async with visiting(brigade, "hugo") as chief:
        assert "no entendería" in await read(chief, "zarpando")
        for phrase, meaning in {
            "zarpando": "yes",
            "la Regalona": "unit:B-1",
            "chicharra": "call_type:10-7",
            "fondeados": "scene:on_scene",
            "código rojo": "cry:mayday",
        }.items():
            listed = await chief.post("/panel/words/new", phrase=phrase, meaning=meaning)
        assert "1 a 5 de 5" in listed.text

        assert "Va al llamado · 10 min" in await read(chief, "ZARPANDOOO, en 10")
        assert "B-1 · La unidad está en el lugar" in await read(chief, "la regalona fondeados")
        assert "10-7 Emergencia eléctrica · 📍 Prat 5" in await read(chief, "chicharra en Prat 5")
        assert "Pide auxilio" in await read(chief, "codigo rojo en el segundo piso")
        assert "<b>" not in (await chief.get("/panel/words/try", text='"><b>voy')).source

        await chief.post(listed.link("zarpando") + "/do/remove")
        assert "no entendería" in await read(chief, "zarpando")


async def test_no_phrase_of_a_departments_own_turns_a_plain_word_round(brigade):
    async with visiting(brigade, "hugo") as chief:
        for phrase, meaning, why in (
            ("no voy", "yes", "ya significa otra cosa"),
            ("1", "no", "ya significa otra cosa"),
            ("mayday", "scene:acknowledge", "ya significa otra cosa"),
            ("ok", "cry:evacuate", "ya significa otra cosa"),
            ("uno, otro", "yes", "sin comas"),
            ("la nueva", "unit:Z-99", "no existe"),
        ):
            refused = await chief.post("/panel/words/new", phrase=phrase, meaning=meaning)
            assert why in refused.text, phrase
        assert "Aún no hay palabras" in (await chief.get("/panel/words")).text
