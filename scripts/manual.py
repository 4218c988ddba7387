"""Write the manual pages and the shells' completion scripts: `manual.py /usr/local/share [ZSH_FOLDER]`."""

import sys
from collections.abc import Iterator
from pathlib import Path

import click
from click.shell_completion import FishComplete, ZshComplete
from click_man.core import generate_man_page

from ledd import __version__
from ledd.cli.main import ledd

FIRST_PAGE_END = r""".SH EXAMPLES
.TP
.B sudo ledd doctor \-\-fix
Checks this Pi's set-up, and offers to mend its boot files.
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


def pages(context: click.Context) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of a command's page, and of its subcommands' pages."""
    command = context.command
    # click-man would list what is hidden, leave the commands unsorted, and cut a summary at 45 characters.
    command.params = [each for each in command.params if not getattr(each, "hidden", False)]
    command.short_help = command.get_short_help_str(limit=200)
    if isinstance(command, click.Group):
        found = {name: command.get_command(context, name) for name in command.list_commands(context)}
        command.commands = {name: each for name, each in found.items() if not each.hidden}
        for name, each in command.commands.items():
            yield from pages(click.Context(each, context, name))
    text = generate_man_page(context, __version__) + (OTHER_PAGE_END if context.parent else FIRST_PAGE_END)
    name = context.command_path.replace(" ", "-")
    yield name, text.replace(f"See \\fB{context.command_path}-", f"See \\fB{name}-")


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
