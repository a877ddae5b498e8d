"""What the manual names must exist."""

import re
from pathlib import Path

import pytest
import typer.main

from acude.cli.main import app
from acude.handlers import features
from acude.handlers.core.registry import COMMANDS
from acude.hardware.config import TOKEN_VARIABLE, URL_VARIABLE
from acude.i18n import catalogue
from acude.imports.kinds import KINDS
from acude.people.options import Options
from acude.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"```(\w*)\n(.*?)```", re.DOTALL)
# Telegram's own commands, and routes that look like a command.
NOT_OURS = {"start", "newbot", "track", "healthz", "metrics"}


def code_in(page):
    """Each line of its shell blocks, and each span of inline code."""
    text = page.read_text("utf-8")
    shell = [block for kind, block in FENCED.findall(text) if kind in ("", "sh", "console")]
    spans = re.findall(r"`([^`]+)`", FENCED.sub("", text))
    return [*"\n".join(shell).splitlines(), *(" ".join(span.split()) for span in spans)]


def named(pattern):
    found = [
        (p.name, text) for p in PAGES for code in code_in(p) for text in re.findall(pattern, code)
    ]
    assert found
    return found


def is_command(root, line):
    command, words = root, line.split()
    flags = {flag for option in command.params for flag in option.opts}
    while words and re.fullmatch(r"[a-z-]+", words[0]) and hasattr(command, "commands"):
        if words[0].startswith("-"):
            break
        if (command := command.commands.get(words.pop(0))) is None:
            return False
    flags |= {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    return {word for word in words if word.startswith("--")} <= flags | {"--help"}


def test_every_command_line_exists_with_its_flags():
    root = typer.main.get_command(app)
    lines = named(r"(?:^|^\$ |bin/|&& )acude ([^#]*)")

    assert [(page, line) for page, line in lines if not is_command(root, line)] == []
    assert not any(is_command(root, line) for line in ("serv", "tones sing", "serve --prot 1"))


def test_every_kind_of_list_and_option_exists():
    kinds = {*KINDS, "building", "attendance"}

    assert [n for n in named(r"acude (?:im|ex)port ([a-z-]+)") if n[1] not in kinds] == []
    assert [n for n in named(r"option set ([a-z_]+)") if n[1] not in Options.model_fields] == []


def test_every_chat_command_exists():
    features.load()
    # On that page they are routes.
    typed = [found for found in named(r"^/([a-z]+)(?: |$)") if found[0] != "api.md"]

    assert [found for found in typed if found[1] not in {*COMMANDS, *NOT_OURS}] == []


def test_every_setting_exists():
    settings = {f"ACUDE_{name.upper()}" for name in Settings.model_fields}
    others = {URL_VARIABLE, TOKEN_VARIABLE, "ACUDE_REFERENCE_DATA", "ACUDE_TEST_EFFORT"}

    assert [n for n in named(r"ACUDE_[A-Z_]*[A-Z]\b") if n[1] not in settings | others] == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_relative_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
            path, _mark, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append((page.name, link))

    assert broken == []


@pytest.mark.parametrize("guide", ["bombero", "operador", "jefe"])
def test_every_button_of_a_spanish_guide_is_one_that_the_bot_words(guide):
    def bare(label):
        return re.sub(r"^[^\w{]+", "", label)

    labels = [
        re.sub(r"\\\{\w+\\\}", ".+", re.escape(bare(text)))
        for text in catalogue("es").values()
        if len(text) < 50 and re.search(r"[^\W\d]{3}", re.sub(r"\{\w+\}", "", text))
    ]
    text = (ROOT / "docs" / "es" / f"{guide}.md").read_text("utf-8")
    # Bold that ends in a stop is a warning, and no button.
    buttons = [
        bold for bold in re.findall(r"\*\*(.+?)\*\*", text, re.DOTALL) if bold[-1] not in ".:"
    ]

    assert buttons
    assert [b for b in buttons if not re.fullmatch("|".join(labels), b)] == []
