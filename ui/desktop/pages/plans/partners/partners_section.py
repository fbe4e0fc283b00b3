"""The partners: their agreements, covering for them, and what each has been told and sent."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from PySide6.QtWidgets import QPushButton

from cadfallback.agency.agreements import Agreement, deadlines_due, require_agreement_editor
from cadfallback.clock import local
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.calls.partner_cards import covering_for
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.records import DIVERSION, MISROUTED, OVERFLOW
from cadfallback.errors import Problem
from cadfallback.partners import covering, relay
from cadfallback.partners.alerts import PARTNERS, is_past_hours
from cadfallback.partners.wording import hours_text, partner_log, terms_text
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.partners.agreement_editor import AgreementEditor
from ui.desktop.pages.plans.partners.files import PartnerFiles
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, column, fill, row
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.menus import Menu, menu_button

_HEADINGS: Final = ("Partner", "Center", "Now", "In the queue", "Due")
_DEALINGS: Final = ("When", "By", "What")
_EMPTY: Final = (
    "There is no agreement to answer another center's calls.\n"
    "Choose New agreement. Cards can then be marked as that center's."
)
_CONDITIONS: Final = {
    DIVERSION: "Diversion: it is evacuated or off line",
    OVERFLOW: "Overflow: its lines are all busy",
    MISROUTED: "Misrouted: its calls come here by a fault",
}


class PartnersSection(Section):
    """Shows the list of partners, or in its place the form for one agreement."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.editor = AgreementEditor(console)
        self.partners = PartnerList(console, self.edit)
        self._add_view(self.partners)
        self._add_view(self.editor)
        self.editor.finished.connect(self._show_list)

    def edit(self, agreement: Agreement) -> None:
        try:
            require_agreement_editor(self._agency)
        except Problem as problem:
            self._console.prompts.complain(problem)
        else:
            self._show_view(self.editor)
            self.editor.open(agreement)

    def _show_list(self, key: str) -> None:
        self._show_view(self.partners)
        self.partners.select(key)
        self.partners.grid.setFocus()


class PartnerList(TableSection[Agreement]):
    def __init__(self, console: Console, edit: Callable[[Agreement], object]) -> None:
        super().__init__(console, PARTNERS, _HEADINGS, _EMPTY)

        self.files = PartnerFiles(console)
        self.dealings = Grid("Dealings with the partner")
        actions = row(
            self._row_menu("Cover for it", self._offer_covering, "primary"),
            self._row_menu("Record that", self._offer_notices),
            self._row_menu("Send it its records", self.files.offer_exports),
            self._row_button("Edit the agreement", edit),
            None,
        )
        new = button("New agreement", lambda: edit(Agreement("")))
        imports = menu_button("Import our calls", self.files.offer_imports)
        heading = self._heading(imports, new)
        page = heading, self._views, self.detail, actions, self.files
        grow = [self._views] * 2 + [self.dealings] * 3
        fill(self, column(*page, self.dealings, spacing=8, grow=grow))
        self.dealings.show_texts(_DEALINGS, [])
        self._refresh_each_minute()

    def read(self) -> dict[str, Agreement]:
        known = covering.known_partners(self._context)
        known.sort(key=lambda one: covering_for(self._context, one.key) is None)
        return {one.key: one for one in known}

    def texts(self, item: Agreement) -> Sequence[str]:
        queue = relay.queue_of(self._console.board.calls.values())
        waiting = sum(call.card.partner == item.key for call in queue)
        return item.key, item.name, self._now_text(item), str(waiting or ""), self._due_text(item)

    def in_full(self, item: Agreement) -> str:
        return "" if item.removed else f"{terms_text(item)}\n{self._due_text(item)}".strip()

    def _due_text(self, agreement: Agreement) -> str:
        duties = deadlines_due([agreement], self._agency.today)
        briefs = (f"{'▲ ' * duty.is_overdue}{duty.brief.capitalize()}" for duty in duties)
        return "No agreement" if agreement.removed else ". ".join(briefs)

    def _now_text(self, agreement: Agreement) -> str:
        if (period := covering_for(self._context, agreement.key)) is None:
            return "Not covering"
        now = self._console.live.now
        past = f" ▲ past {agreement.hours} h" if is_past_hours(agreement, period, now) else ""
        return f"{period.condition.capitalize()}, {hours_text(period.lasted_ms(now))}{past}"

    def _on_selection(self) -> None:
        super()._on_selection()
        dealings = partner_log(self._context, self.chosen.key) if self.chosen else []
        rows = [
            (f"{local(one.at, self._console.live.zone):%m/%d/%Y %H:%M}", one.by, one.text)
            for one in dealings
        ]
        if rows != list(self.dealings.rows):
            self.dealings.show_again(_DEALINGS, rows, self.dealings.chosen_rows)
        self.dealings.setVisible(bool(self.items))

    def _row_menu(
        self, text: str, build: Callable[[Menu, str], object], look: str = ""
    ) -> QPushButton:
        made = menu_button(text, lambda menu: build(menu, self._chosen_key), look)
        self._row_buttons.append(made)
        return made

    def _offer_covering(self, menu: Menu, key: str) -> None:
        attempt, period = self._console.attempt, covering_for(self._context, key)
        for condition, text in _CONDITIONS.items():
            if period is None or period.condition != condition:
                start = partial(covering.start_covering, partner=key, condition=condition)
                menu.item(text, partial(attempt, start), "COVER")
        menu.addSeparator()
        if period is not None:
            end = partial(attempt, partial(covering.end_covering, partner=key))
            menu.item(f"Stop {'declining' if period.is_declined else 'covering'}", end, "ENDCOVER")
        if period is None or not period.is_declined:
            ask = self._asking("Our own emergency, and who was told", covering.decline, key)
            menu.item("Decline: we have our own emergency…", ask, "DECLINE")

    def _offer_notices(self, menu: Menu, key: str) -> None:
        staff = self._asking("Who was asked, and what they said", covering.ask_for_staff, key)
        menu.item("I asked it to send staff…", staff, "ASKSTAFF")
        normal = self._asking("Who was told, and how", covering.return_to_normal, key)
        menu.item("I told it of the return to normal…", normal, "NORMAL")
        prompt = "The call's number; to whom it was disclosed, and what compelled it"
        menu.item(
            "One of its calls had to be disclosed…",
            partial(self._console.ask, prompt, "Record", _disclose),
            "DISCLOSE",
        )

    def _asking(
        self, prompt: str, rule: Callable[[Context, str, str], Outcome], key: str
    ) -> Callable[[], None]:
        return partial(self._console.ask, prompt, "Record", lambda d, text: rule(d, key, text))


def _disclose(context: Context, typed: str) -> Outcome:
    return carry_out_standard(context, f"DISCLOSE {typed}")
