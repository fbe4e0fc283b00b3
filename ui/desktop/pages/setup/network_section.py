"""How this laptop finds the other positions."""

import re
from typing import Final

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.errors import Problem
from sync.positions.network import (
    PORT,
    Network,
    checked_network_change,
    own_addresses,
    read_network,
    remember_network,
)
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import (
    DropDown,
    Label,
    MessageLabel,
    button,
    captioned,
    column,
    fill,
    line_edit,
    named,
    row,
)

_LEAD: Final = (
    "For this laptop only. Positions on one switch or hotspot find each other by themselves. To "
    "link two sites, type the address of a position at the other site. Two are safer than one."
)


class NetworkSection(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        sharing = console.peers.sharing
        network = sharing.network if sharing else read_network(console.session.folder)
        self.addresses = line_edit("Addresses of other positions", "192.0.2.10, 192.0.2.11")
        self.addresses.setText(", ".join(network.connect))
        self.listen = line_edit("Listen on", f"Every network, port {PORT}")
        self.listen.setText(network.listen)
        self.discovery = DropDown("Look for positions on this network")
        self.discovery.addItems(["On", "Off"])
        self.discovery.setCurrentIndex(not network.discovery)
        self.message, self.own, self.state = MessageLabel(), Label(wrap=True), MessageLabel()
        fields = [named(each) for each in (self.discovery, self.listen)]
        page = column(
            *(Label("Network", "title"), Label(_LEAD, "quiet", wrap=True), self.own),
            captioned(self.addresses.accessibleName(), self.addresses),
            row(*fields, None, spacing=12, grow=fields),
            row(button("Save", self.save, "primary"), None),
            *(self.message, self.state),
            spacing=12,
        )
        page.addStretch(100)
        fill(self, page)
        for edit in (self.addresses, self.listen):
            edit.returnPressed.connect(self.save)
        console.live.ticked.connect(self._show_state)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_state()

    def save(self) -> None:
        typed = tuple(filter(None, re.split(r"[\s,;]+", self.addresses.text())))
        try:
            discovery = self.discovery.currentIndex() == 0
            network = checked_network_change(
                self._console.context.agency, Network(self.listen.text(), typed, discovery)
            )
            if sharing := self._console.peers.sharing:
                sharing.network = network
            remember_network(self._console.session.folder, network)
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self.addresses.setText(", ".join(network.connect))
            self.message.say("✓ Saved. The top bar shows each position once it is heard.", "good")

    def _show_state(self) -> None:
        if not self.isVisible():
            return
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
