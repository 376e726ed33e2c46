"""Each command's --help, and the flags that have been renamed."""

import re
import shlex
from pathlib import Path

import click
import pytest

from flows.cli.help import COMMON
from flows.cli.main import COMMAND_GROUPS, COMMANDS
from flows.cli.main import cli as commands
from schemas.settings import Settings
from vasicek.errors import SettingError

FORMER = {"--csv": "--file", "--horizon": "--risk-horizon", "--paths": "--risk-paths"}


def command(name):
    return commands.get_command(click.Context(commands), name)


def parsed(name, *arguments):
    return command(name).make_context(name, list(arguments)).params


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_that_parses_and_each_option_once(cli, name):
    text = cli(name, "--help").out
    examples = re.findall(rf"^  vasicek {name}(.*)", text, re.M)
    assert examples
    for example in examples:
        parsed(name, *shlex.split(example))

    options = [one.opts[0] for one in command(name).params if isinstance(one, click.Option)]
    assert sorted(re.findall(r"^  (--[\w-]+)", text, re.M)) == sorted(options)
    headings = [h for h in re.findall(r"^(\w.*):$", text, re.M) if not h.startswith("Example")]
    assert headings[0] == (COMMON if len(options) >= 9 else "Options")


def test_the_commands_are_grouped(cli):
    text = cli("--help").out
    for heading, names in COMMAND_GROUPS.items():
        section = text.partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
        assert re.findall(r"^  (\w+)", section, re.M) == list(names)


@pytest.mark.parametrize("name", ["run", "backfill", "serve", "risk", "interest"])
def test_former_flags_work_but_are_hidden(cli, name):
    needed = ("--from", "2017-01-02") * (name == "backfill")
    for former, flag in FORMER.items():
        assert parsed(name, *needed, former, "5") == parsed(name, *needed, flag, "5")
        assert former not in cli(name, "--help").out


def test_both_names_of_the_file_flag_add_up():
    assert parsed("fit", "--csv", "a.csv", "--file", "b.xlsx")["csv"] == ("a.csv", "b.xlsx")


def test_the_setting_has_both_names(monkeypatch):
    assert Settings.load(file=["a.xlsx"]).csv == Settings.load(csv=["a.xlsx"]).csv == ["a.xlsx"]
    Path("vasicek.toml").write_text('file = ["b.xlsx"]')
    assert Settings.load().csv == ["b.xlsx"]
    monkeypatch.setenv("VASICEK_FILE", "c.xlsx")
    assert Settings.load().csv == ["c.xlsx"]
    with pytest.raises(SettingError, match="one setting"):
        Settings.load(file=["a.xlsx"], csv=["b.xlsx"])
