"""How this laptop finds the other positions."""

import re
from typing import Final

from sync.positions.network import (
    PORT,
    Network,
    checked_network_change,
    own_addresses,
    read_network,
    remember_network,
)
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.fields import ChoiceField, CommaListField, TextField
from ui.desktop.pages.sections.form import FormFields, RecordFormSection
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    column,
    fill,
    row,
)

_LEAD: Final = (
    "For this laptop only. Positions on one switch or hotspot find each other by themselves. To "
    "link two sites, type the address of a position at the other site. Two are safer than one."
)


class _AddressesField(CommaListField):
    def parse(self, typed: str) -> object:
        return tuple(filter(None, re.split(r"[\s,;]+", typed)))


_FIELDS: Final[FormFields] = (
    _AddressesField("connect", "Addresses of other positions", hint="192.0.2.10, 192.0.2.11"),
    ChoiceField("discovery", "Look for positions on this network", {True: "On", False: "Off"}),
    TextField("listen", "Listen on", hint=f"Every network, port {PORT}"),
)


class NetworkSection(RecordFormSection):
    def __init__(self, console: Console) -> None:
        super().__init__(console, _FIELDS, "Network", _LEAD)
        sharing = console.peers.sharing
        network = sharing.network if sharing else read_network(console.session.folder)
        self.form.show(network)
        self.message, self.own, self.state = MessageLabel(), Label(wrap=True), MessageLabel()
        fields = self.form.labeled("discovery"), self.form.labeled("listen")
        page = column(
            *(self._heading(), self.lead, self.own),
            self.form.labeled("connect"),
            row(*fields, None, spacing=12, grow=fields),
            row(self.save_button, None),
            *(self.message, self.state),
            spacing=12,
        )
        page.addStretch(100)
        fill(self, page)
        self.form.on_enter(self.save)
        self._refresh_on(console.live.ticked)

    def _save(self) -> None:
        network = checked_network_change(self._agency, Network(**self.form.values()))
        if sharing := self._console.peers.sharing:
            sharing.network = network
        remember_network(self._session.folder, network)
        self.form.show_values({"connect": network.connect})
        self._report_done("Saved. The top bar shows each position once it is heard.")

    def _load(self) -> None:
        found, peers = ", ".join(own_addresses()), self._console.peers
        self.own.say(
            f"This laptop's address: {found}" if found else "This laptop is on no network."
        )
        if peers.status.trouble:
            self.state.say(peers.status.trouble, "danger")
        elif peers.sharing and peers.sharing.is_elsewhere:
            self.state.say(
                "Another process is sharing this folder, with its own settings.", "warning"
            )
        elif not peers.neighbors:
            self.state.say("There is no other position yet. Add one under Positions.", "quiet")
        else:
            self.state.say("")
