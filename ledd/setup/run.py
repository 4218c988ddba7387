"""The course of `ledd setup`, with questions or without."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ledd.base.errors import ConfigError, LeddError
from ledd.base.names import matches
from ledd.config.load import host_facts, load_setup
from ledd.config.secrets import read_secret
from ledd.config.starter import FIRST_STRIP, TRUE_LIGHT, starter_config
from ledd.doctor.examine import boot_repair
from ledd.doctor.identify import applies_to, likely_chip
from ledd.doctor.repair import Repair
from ledd.doctor.service_check import is_stopped, unit_state
from ledd.doctor.wled_check import plan_wled, wled_findings
from ledd.doctor.wled_system import WledRepair, is_for_another_config, read_system
from ledd.host.machine import Machine
from ledd.protocol.messages import pick_target
from ledd.protocol.status import WebStatus
from ledd.setup import changes, strip_questions
from ledd.setup.calibration import INSTRUCTIONS, find_screen_white
from ledd.setup.changes import Flags
from ledd.setup.daemon import RunningDaemon, pattern_shower
from ledd.setup.draft import Draft
from ledd.setup.files import Bookmark, ConfigFiles
from ledd.setup.patterns import Patterns
from ledd.setup.person import Person
from ledd.setup.remote_questions import ask_mqtt, ask_page, with_remote_flags
from ledd.setup.wled_question import ask_wled, with_wled

RETRY, CHANGE, SKIP, QUIT = "retry", "change my answers", "skip them", "quit"


class SetupRun:
    """One run of the command. If it is cut short before the boot files, it takes back what it has written."""

    def __init__(
        self, config: Path, machine: Machine, socket: str | None, flags: Flags, person: Person
    ) -> None:
        self._machine, self._flags, self._person = machine, flags, person
        self._say = person.say
        self._files = ConfigFiles(config)
        raw = starter_config().encode() if self._files.original is None else self._files.original
        self._draft = Draft(config, raw, replace(host_facts(machine), bufsiz=None))
        self._is_new = changes.is_starter(self._draft)
        own_socket = self._draft.tables.get("socket")
        own_socket = str(Path(own_socket).expanduser()) if isinstance(own_socket, str) else None
        self._socket = socket or own_socket
        self._daemon = RunningDaemon(config, self._socket)
        self._wled: WledRepair | None = None
        self._noted: set[str] = set()
        if flags.strip and self._files.original is None:
            self._draft = replace(self._draft, raw=starter_config(name=flags.strip).encode())

    def run(self, course: Callable[[], WebStatus | None]) -> WebStatus | None:
        """Take one of the courses below, and return the page's address if there is one to show."""
        try:
            return course()
        except (Exception, KeyboardInterrupt):
            if self._files.undo():
                with suppress(LeddError):
                    self._daemon.request("reload")
                self._say(f"{self._draft.path} is back as it was.")
            raise

    def without_questions(self) -> WebStatus | None:
        draft, flags, strips = self._draft, self._flags, self._draft.table("strips")
        if flags.change_a_strip or self._files.original is None or not strips:
            if len(strips) > 1 and not flags.strip:
                raise LeddError("target_required", f"give --strip with one of: {', '.join(strips)}.")
            name = self._named_strip() or next(iter(strips), FIRST_STRIP)
            is_new = name not in strips or self._files.original is None
            if name not in strips:
                draft = changes.with_new_strip(draft, name, None)
            has_starter_limit = (is_new or self._is_new) and changes.has_starter_limit(draft, name)
            draft = changes.with_strip_flags(draft, name, flags)
            if has_starter_limit and flags.supply_ma is None:
                draft = changes.with_starter_limit(draft, name)
            if is_new and flags.restore is None:
                draft = draft.set("strips", name, restore=True)
            if flags.wiring:
                draft = changes.with_matrix(draft, name, flags.wiring, is_new or self._is_new)
            self._mention_likely_chip(draft, name)
        draft = with_remote_flags(draft, self._files, flags)
        draft = self._with_wled(draft, flags.wled)
        if flags.mqtt_password_file:
            read_secret(flags.mqtt_password_file)
        repair = boot_repair(self._machine, draft.setup(), draft.setup().strips.values(), self._is_new)
        self._show_change(draft, repair)
        self._save(draft, repair)
        if repair.edits:
            self._say("Reboot for the changes to take effect.")
        elif draft.raw != self._files.original and not is_stopped(unit_state()):
            self._reload()
        self._apply_wled(draft)
        return None

    def with_questions(self) -> WebStatus | None:
        self._say(
            "Enter takes the answer in brackets, ? means that you don't know, and Ctrl-C changes nothing.\n"
        )
        name = self._resumed_strip() or self._ask_facts(self._named_strip())
        while (is_ready := self._prepare(name)) and (outcome := self._try_patterns(name)) == CHANGE:
            self._ask_facts(name)
        if not is_ready:
            return None
        if outcome == QUIT:
            self._files.bookmark(Bookmark(name, self._is_new))
            self._say("Run `ledd setup` again when that is mended. It will go on from here.")
            return None

        self._mention_likely_chip(self._draft, name)
        draft = self._draft
        if "restore" not in draft.table("strips", name):
            draft = draft.set("strips", name, restore=True)
        self._say("")
        draft = self._ask_colors(draft, name, can_show=outcome is None)
        draft = ask_page(self._person, draft, self._files, self._flags)
        wled = ask_wled(self._person, draft) if self._flags.wled is None else self._flags.wled
        draft = ask_mqtt(self._person, self._with_wled(draft, wled), self._files, self._flags)
        if not self._agrees_to(draft, None):
            self._files.bookmark(None)
            return None
        self._save(draft, None)
        is_running = self._reload()
        self._files.bookmark(None)
        self._apply_wled(draft)
        return self._finish(name) if is_running else None

    def calibration(self) -> None:
        """The course of `ledd calibrate`."""
        setup = self._draft.setup()
        name = pick_target(
            self._flags.strip, setup.strips, [*setup.strips, *setup.zones], setup.default_target
        )
        if name in setup.zones:
            counts = {each: strip.count for each, strip in setup.strips.items()}
            name, *others = setup.zones[name].pixel_of_each_led(counts)
            if others:
                raise LeddError(
                    "target_required", f"give --target with one of: {', '.join([name, *others])}."
                )
        draft = self._calibrated(self._draft, name)
        if draft.raw == self._files.saved:
            self._say("Nothing was changed.")
        elif self._agrees_to(draft, None):
            self._save(draft, None)
            self._reload()

    def _with_wled(self, draft: Draft, wanted: bool | None) -> Draft:
        """Turn WLED's API on or off in the draft, and plan the rest for `_apply_wled`."""
        if wanted is None:
            return draft
        system = read_system(self._machine, self._socket)
        draft = with_wled(self._person, draft, wanted, system)
        if is_for_another_config(self._machine, draft.path):
            self._say("The service runs another config, so port 80 and the announcement stay as they are.")
        else:
            self._wled = plan_wled(draft.setup().wled, system)
        return draft

    def _apply_wled(self, draft: Draft) -> None:
        """This comes last, when the daemon can no longer refuse the config."""
        if self._wled is None:
            return
        self._files.keep()
        for line in self._wled.apply(draft.path):
            self._say(line)
        config = draft.setup().wled
        for finding in wled_findings(config, plan_wled(config, read_system(self._machine, self._socket))):
            if not finding.ok:
                self._say(f"Note: {finding.detail} {finding.fix}")

    def _ask_colors(self, draft: Draft, name: str, can_show: bool) -> Draft:
        missing = {key: value for key, value in TRUE_LIGHT.items() if key not in draft.table("strips", name)}
        question = "Show colours as a screen does, and dim evenly to the eye?"
        tuned = [
            key for key in ("gamma", "white_balance", "brightness") if key in draft.table("strips", name)
        ]
        if missing and tuned:
            self._say(
                f"You have set {' and '.join(tuned)}. If you say yes next, gamma and white_balance apply "
                "only to raw frames, and the same brightness gives less light."
            )
        if missing and (self._is_new or self._person.agrees(question, not tuned)):
            draft = draft.set("strips", name, **missing)
        strip = draft.strip(name)
        if not (can_show and strip.config.colors == "screen" and "r" in strip.words.letters):
            return draft
        if not self._person.agrees(
            "Match its white to a screen now? That takes a sheet of white paper.", False
        ):
            return draft
        try:
            if draft.raw != self._files.saved:  # the daemon must know the order that the patterns have found
                self._save(draft, None)
                self._daemon.request("reload")
            return self._calibrated(draft, name)
        except LeddError as error:
            self._say(f"That did not work: {error}\nYou can run `ledd calibrate` later.")
            return draft

    def _calibrated(self, draft: Draft, name: str) -> Draft:
        with self._daemon.connect() as (connection, _):

            def show(levels: Sequence[float]) -> None:
                connection.request({"op": "calibrate", "target": name, "screen_white": levels})

            show(start := draft.strip(name).config.screen_white)
            self._say(INSTRUCTIONS)
            white = find_screen_white(self._person, show, start)
        return draft if white is None else draft.set("strips", name, colors="screen", screen_white=white)

    def _named_strip(self) -> str | None:
        found = matches(self._flags.strip, self._draft.table("strips")) if self._flags.strip else []
        return found[0] if len(found) == 1 else self._flags.strip

    def _resumed_strip(self) -> str | None:
        """Return the strip about which an earlier run has asked the first questions already."""
        name, is_new = self._files.unfinished or (None, False)
        if name and name in self._draft.table("strips") and self._named_strip() in (None, name):
            with suppress(ConfigError):
                self._draft = changes.with_strip_flags(self._draft, name, self._flags)
                strip, self._is_new = self._draft.strip(name), is_new
                self._say(f"Going on with {name}: about {strip.count:,} LEDs of the kind {strip.chip.name}.")
                return name
        return None

    def _ask_facts(self, name: str | None) -> str:
        """Ask about the named strip or a chosen one, and return its name."""
        draft, person = self._draft, self._person
        name = name or strip_questions.choose_strip(person, draft)
        if not name or name not in draft.table("strips"):
            draft, name = strip_questions.add_strip(person, draft, name, self._flags.device)
            self._is_new = True
        self._draft = strip_questions.ask_facts(person, draft, name, self._flags, self._is_new)
        return name

    def _prepare(self, name: str) -> bool:
        """Save the chip and the limit, which the test patterns need. Return whether those can follow."""
        try:
            (draft := self._draft).setup()
        except ConfigError:
            if not changes.plain_matrix(draft, name):
                raise
            draft = self._with_saved_count(draft, name)  # until the patterns have found the matrix's size
        strips = {**draft.setup().strips, name: self._draft.strip(name)}
        repair = boot_repair(self._machine, draft.setup(), strips.values(), self._is_new)
        if draft.raw != self._files.saved or repair.edits or repair.refusals:
            if not self._agrees_to(draft, repair):
                return False
            self._save(draft, repair, Bookmark(name, self._is_new))
        if repair.edits:
            self._say("\nNow run `sudo reboot`. After that, run `ledd setup` again to try the strip.")
        return not repair.edits

    def _with_saved_count(self, draft: Draft, name: str) -> Draft:
        saved = replace(draft, raw=self._files.saved or b"")
        return draft.set("strips", name, count=saved.table("strips", name).get("count"))

    def _mention_likely_chip(self, draft: Draft, name: str) -> None:
        strip = draft.strip(name)
        if (chip := likely_chip(strip.chip.name, strip.order)) != strip.chip.name:
            self._say(
                f"Note: a strip with the order {strip.order} is most likely {chip}, whose timing may differ "
                f"from that of {strip.chip.name}. Check the chip and the order."
            )

    def _show_change(self, draft: Draft, repair: Repair | None) -> None:
        setup = draft.setup()
        diffs = [
            draft.diff(self._files.saved or b""),
            *(edit.diff() for edit in (repair.edits if repair else ())),
            self._wled.describe() if self._wled else "",
        ]
        for text in filter(None, (*diffs, *(repair.refusals if repair else ()))):
            self._say(f"\n{text}")
        self._say_new(setup.power_on_notes())

    def _say_new(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._noted:
                self._noted.add(note)
                self._say(f"Note: {note}")

    def _agrees_to(self, draft: Draft, repair: Repair | None) -> bool:
        self._show_change(draft, repair)
        if draft.raw == self._files.saved and not (repair and repair.edits) and not self._wled:
            return True
        self._say("")
        if not (agreed := self._person.agrees("Make these changes?", True)):
            self._say("Those changes were not made.")
        return bool(agreed)

    def _save(self, draft: Draft, repair: Repair | None, unfinished: Bookmark | None = None) -> None:
        had_backup, is_change = self._files.backup, draft.raw != self._files.saved
        self._files.save(draft.raw)
        if is_change:
            backup = f"; the old one is {self._files.backup}" if self._files.backup != had_backup else ""
            self._say(f"Saved {draft.path}{backup}.")
        if repair and repair.edits:
            # If a boot file cannot be changed, the next run has the answers and tries again.
            self._files.bookmark(unfinished)
            self._files.keep()
            repair.mark_unpinned()
            for edit in repair.edits:
                self._say(f"Changed {edit.path}; the old one is {edit.apply()}.")

    def _reload(self) -> bool:
        """Return whether a daemon has taken the config up. Raise LeddError if one has refused it."""
        try:
            load_setup(self._draft.path, self._machine)
        except ConfigError as error:  # it was valid but for spidev's limit, which only a reboot raises
            self._say(f"The config cannot take effect yet.\n{error}")
            return False
        try:
            notes = self._daemon.request("reload")["notes"]
        except LeddError as error:
            if error.code == "bad_config":
                raise
            self._say(f"The config takes effect when a daemon starts with it: ledd run {self._draft.path}")
            return False
        self._say_new(notes)
        return True

    def _try_patterns(self, name: str) -> str | None:
        """Return None if they have worked, or else what the person wants to do."""
        while True:
            try:
                self._ask_patterns(name)
                return None
            except LeddError as error:
                self._say(f"\nThe test patterns did not work: {error}\n`ledd doctor` may say more.")
            choice = self._person.choose("What now?", [RETRY, CHANGE, SKIP, QUIT], QUIT) or QUIT
            if choice != RETRY:
                return choice

    def _ask_patterns(self, name: str) -> None:
        strip = self._draft.strip(name)
        if not applies_to(strip.report()) or strip.config.skip or strip.chip.header:
            self._say("Test patterns are only for plain RGB and RGBW chains, so this one gets none.")
            if self._flags.wiring:
                self._draft = changes.with_matrix(self._draft, name, self._flags.wiring)
            return
        self._daemon.request("reload")
        with self._daemon.connect() as (connection, status):
            most_channels = status["strips"][name]["plan"]["max_channels"]
            patterns = Patterns(self._person, pattern_shower(connection, name), most_channels)
            self._say("\nWatch the strip. It will glow dimly.")
            draft = strip_questions.ask_patterns(patterns, self._draft, name, self._flags, self._is_new)
        try:
            draft.setup()
        except ConfigError as error:
            (draft := self._with_saved_count(draft, name)).setup()
            self._say(f"The count stays as it was, because the rest of the config does not fit it:\n{error}")
        self._draft = draft

    def _finish(self, name: str) -> WebStatus | None:
        """Nothing that goes wrong here is a reason to take the config back."""
        try:
            if self._is_new:
                self._daemon.request("light", target=name, on=True, color="orange")
                self._say("\nThe strip should be orange now. Try `ledd effect rainbow` and `ledd off`.")
            if mqtt := self._daemon.broker():
                connected = "Home Assistant's broker is connected."
                self._say(connected if mqtt["connected"] else f"No broker yet: {mqtt['problem']}")
            return self._daemon.status()["web"]
        except LeddError as error:
            self._say(str(error))
        except KeyboardInterrupt:
            pass
        return None
