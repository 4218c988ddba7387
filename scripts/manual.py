"""Write the manual pages and the shells' completion scripts: `manual.py /usr/local/share [ZSH_FOLDER]`.

Of ledd's libraries it needs only click, so that the package can be built before the others are installed.
"""

import inspect
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import click
from click.shell_completion import FishComplete, ZshComplete

from ledd import __version__
from ledd.cli.main import ledd

FIRST_PAGE_END = r""".SH EXAMPLES
.TP
.B ledd setup
Asks about your strip, and sets this Pi up for it.
.TP
.B ledd doctor
Checks this Pi's set-up.
.TP
.B ledd fill orange
Lights the strip.
.TP
.B ledd effect fire \-\-priority 200 \-\-timeout 5
Shows fire for five seconds, and then what was there before.
.SH FILES
.TP
.I /etc/ledd/ledd.toml
The config, which describes the strips. Run \fBledd reload\fP after you change it.
.TP
.I /var/lib/ledd
The saved lights and scenes.
.TP
.I /run/ledd/ledd.sock
The service's socket, which members of the group \fBledd\fP may use.
.SH ENVIRONMENT
.TP
.B LEDD_SOCKET
The daemon's socket, if it is not in the usual place.
.SH EXIT STATUS
The status is 0 for success, 1 for a failure, 2 for a wrong command line, and 78 for a bad config.
.SH SEE ALSO
The whole manual starts at README.md, in \fI/usr/share/doc/ledd\fP or in ledd's source folder.
"""
OTHER_PAGE_END = ".SH SEE ALSO\n.BR ledd (1)\n"
# Without this, click's script offers nothing the second time that Tab is pressed.
ZSH_END = "compdef _ledd_completion ledd\n"


def roff(text: str) -> str:
    """Return plain text as roff, in which a dot or an apostrophe that starts a line would be a request."""
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("`", r"\(ga").replace("'", r"\(aq")
    text = "".join(each if each.isascii() else rf"\[u{ord(each):04X}]" for each in text)
    return "\n".join(rf"\&{line}" if line.startswith(".") else line for line in text.splitlines())


def description(command: click.Command) -> Iterator[str]:
    # In click's help, a form feed ends the text, and a backspace keeps a paragraph's lines as they are.
    text = inspect.cleandoc(command.help or "").partition("\f")[0].strip()
    for paragraph in [*text.split("\n\n"), *inspect.cleandoc(command.epilog or "").split("\n\n")]:
        if paragraph.startswith("\b"):
            yield from (".PP", ".nf", roff(paragraph.lstrip("\b\n")), ".fi")
        elif paragraph:
            yield from (".PP", roff(paragraph))


def subcommands(context: click.Context) -> list[click.Context]:
    group = context.command
    if not isinstance(group, click.Group):
        return []
    found = {name: group.get_command(context, name) for name in group.list_commands(context)}
    return [click.Context(each, context, name) for name, each in found.items() if not each.hidden]


def page_name(context: click.Context) -> str:
    return context.command_path.replace(" ", "-")


def summary(context: click.Context) -> str:
    return roff(context.command.get_short_help_str(limit=200))


def page(context: click.Context) -> str:
    command, name = context.command, page_name(context)
    lines = [f'.TH "{name.upper()}" 1 {time.strftime("%Y-%m-%d")} "ledd {__version__}" "ledd Manual"']
    lines += [".SH NAME", rf"{roff(name)} \- {summary(context)}"]
    lines += [".SH SYNOPSIS", f".B {context.command_path}"]
    lines += [roff(" ".join(command.collect_usage_pieces(context)))]
    lines += [".SH DESCRIPTION", *list(description(command))[1:]]  # the heading starts the first paragraph
    options = [each for each in command.params if isinstance(each, click.Option) and not each.hidden]
    if options:
        lines.append(".SH OPTIONS")
    for option in options:
        flags, meaning = option.get_help_record(context)
        lines += [".TP", rf"\fB{roff(flags)}\fP", roff(meaning)]
    if children := subcommands(context):
        lines.append(".SH COMMANDS")
    for child in children:
        lines += [".TP", f".B {child.info_name}", summary(child), rf"See \fB{roff(page_name(child))}(1)\fP."]
    return "\n".join([*lines, OTHER_PAGE_END if context.parent else FIRST_PAGE_END])


def pages(context: click.Context) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of a command's page, and of its subcommands' pages."""
    yield page_name(context), page(context)
    for child in subcommands(context):
        yield from pages(child)


def files(zsh_folder: str = "site-functions") -> dict[str, str]:
    """Return each file's text, by its path under a `share` folder."""
    return {f"man/man1/{name}.1": text for name, text in pages(click.Context(ledd, info_name="ledd"))} | {
        "bash-completion/completions/ledd": Path(__file__).with_name("completion.bash").read_text(),
        f"zsh/{zsh_folder}/_ledd": ZshComplete(ledd, {}, "ledd", "_LEDD_COMPLETE").source() + ZSH_END,
        "fish/vendor_completions.d/ledd.fish": FishComplete(ledd, {}, "ledd", "_LEDD_COMPLETE").source(),
    }


if __name__ == "__main__":
    for name, text in files(*sys.argv[2:]).items():
        path = Path(sys.argv[1], name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
