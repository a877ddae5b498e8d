import re
import subprocess
import sys


def test_init_asks_for_what_the_flags_leave_out(acude):
    result = acude.ok("init", typed="Bomberos de Río Cuarto\nar\n\n")

    assert "Time zone [America/Argentina/Buenos_Aires]" in result.err
    assert re.fullmatch(r"https://t\.me/YOUR_BOT\?start=\w{40}\n", result.out)
    assert {"INCENDIO", "ACCIDENTE", "RESCATE", "EVACUACION"} <= {
        row["code"] for row in acude.rows("codes")
    }


def test_refusals_exit_with_their_cause(acude, monkeypatch):
    def refusal(*arguments):
        result = acude(*arguments)
        assert (result.status, result.out) == (1, "")
        return result.err

    assert "Run: acude init" in refusal("token", "create", "x")
    assert "Run: acude init" in refusal("serve", "--port", "0")
    assert "--country is missing" in refusal("init", "--name", "X")
    assert "“Chile” is not a country code" in refusal("init", "--name", "X", "--country", "Chile")
    assert "“Marte” is not a time zone" in refusal(
        "init", "--name", "X", "--country", "CL", "--timezone", "Marte"
    )
    acude.init("Uno")
    assert "already exists" in refusal("init", "--name", "UNO", "--country", "CL")
    assert "There is no list “perros”" in refusal("export", "perros")
    assert "report_to" in refusal("option", "set", "report_to", "luna")
    acude.init("Dos")
    assert "--department. There are: Uno, Dos" in refusal("export", "members")

    monkeypatch.setenv("ACUDE_TELEGRAM_TOKEN", "123:secret with spaces")
    assert "secret" not in refusal("export", "members")
    monkeypatch.delenv("ACUDE_TELEGRAM_TOKEN")
    monkeypatch.setenv("ACUDE_DATABASE_URL", "postgresql://me:hunter2@127.0.0.1:9/acude")
    assert "hunter2" not in refusal("export", "members")


def test_the_list_of_options_keeps_its_columns_apart(acude):
    acude.init("Uno")

    rows = [re.split(r"  +", line) for line in acude.ok("option", "list").out.splitlines()]

    assert ["processing_target_seconds", "60"] in [row[:2] for row in rows]
    assert ["summaries", "week month year"] in [row[:2] for row in rows]


def test_settings_come_from_env_files_too(acude, monkeypatch):
    monkeypatch.delenv("ACUDE_LANGUAGE")
    assert "Ejecuta: acude init" in acude("export", "members").err

    (acude.folder / "data" / ".env").write_text("ACUDE_LANGUAGE=en\n", encoding="utf-8-sig")
    assert "Run: acude init" in acude("export", "members").err

    (acude.folder / ".env").write_text("ACUDE_LANGUAGE=es\n")
    assert "Ejecuta: acude init" in acude("export", "members").err


def test_a_token_is_printed_alone_and_can_be_revoked(acude):
    acude.init()

    assert re.fullmatch(r"acude_\w{40}\n", acude.ok("token", "create", "central").out)
    assert acude.ok("token", "list").out.startswith("central\t")
    acude.ok("token", "revoke", "central")
    assert acude.ok("token", "list").out == ""


def test_one_member_can_be_added_changed_invited_and_disabled(acude):
    acude.init()
    acude.bring("stations", "name\nPrimera\n")

    acude.ok("member", "add", "Ana María Rojas Paz", "--id", "7", "--phone", "9 8765 4321")
    acude.ok("member", "edit", "ana roj", "--roles", "conductora", "--station", "primera")
    assert "?start=" in acude.ok("invite", "7").out
    assert (
        "already belongs to Ana María"
        in acude("member", "add", "Eva Mora", "--phone", "987654321").err
    )
    acude.ok("member", "disable", "7")

    assert (
        acude.ok("export", "members").out.splitlines()[1]
        == "7,Ana María,Rojas Paz,+56987654321,Primera,driver,,,,,,no,,,,"
    )
    acude.ok("member", "add", "Eva Mora", "--phone", "987654321")


def test_help_loads_nothing_heavy():
    check = (
        "import sys, acude.cli.main; print([m for m in ('sqlalchemy', 'telegram', 'fastapi', "
        "'numpy') if m in sys.modules])"
    )

    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "[]\n"


def test_a_departments_own_bot_is_not_set_without_telegrams_word(acude):
    acude.init()

    assert "A token looks like" in acude("bot", "set", typed="hola\n").err
    assert "could not be reached" in acude("bot", "set", typed="12:secret\n").err
    assert "no bot of its own" in acude("bot", "remove").err
    assert acude.ok("bot", "list").out == "Cuerpo\t\tnone\n"
