"""Feeding a scenario's calls to the drill that is on, and pausing or stopping any feed."""

import random
from functools import partial
from typing import Final

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from cadfallback.drills.drill import Drill
from cadfallback.drills.feed import WAYS, Feeder, feed_of, is_real_call_waiting, set_feed
from cadfallback.drills.records import DrillFeed, FeedState
from cadfallback.drills.scenario import SCENARIOS, scenario_cues
from cadfallback.errors import Problem
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    DropDown,
    OneLine,
    button,
    choice_of,
    column,
    fill,
    named,
    row,
)

_RATES: Final = (15, 30, 60, 120, 240)
_LENGTHS: Final = {"15": "15 min", "30": "30 min", "60": "1 h", "240": "4 h", "720": "12 h"}


def way_choice() -> DropDown:
    choice = choice_of("How they come", WAYS)
    choice.setMinimumContentsLength(13)
    return choice


def keep_feeding(console: Console, feeder: Feeder) -> None:
    console.navigation.feed_started.emit(feeder)
    console.live.refresh()
    text = f"✓ Feeding {counted(feeder.count, 'call')} to the drill. Keep this window open"
    console.prompts.say(text, "good")


class FeedBox(Section):
    export_requested = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._feed: DrillFeed | None = None
        self.scenario = choice_of("Scenario", {key: one.title for key, one in SCENARIOS.items()})
        self.rate = choice_of("Calls an hour", {str(rate): str(rate) for rate in _RATES})
        self.length, self.way = choice_of("For", _LENGTHS), way_choice()
        for choice, first in ((self.rate, "60"), (self.length, "30")):
            choice.choose(first)
            choice.setMinimumContentsLength(6)
        self.scenario.setMinimumContentsLength(12)
        choices = self.scenario, self.rate, self.length, self.way
        starting = row(*(named(choice) for choice in choices))
        go = button("Feed calls", self._start, "primary")
        starting.addWidget(go, alignment=Qt.AlignmentFlag.AlignBottom)
        starting.setStretch(0, 1)
        export = button("From a CAD export…", self.export_requested.emit)
        starting.addWidget(export, alignment=Qt.AlignmentFlag.AlignBottom)
        self.status = OneLine("", "strong")
        self.pause = button("", self._pause_or_resume)
        stop = button("Stop the calls", partial(self._set, FeedState.STOPPED))
        self._starting = fill(QWidget(), starting)
        self._feeding = fill(QWidget(), row(self.status, self.pause, stop, grow=[self.status]))
        fill(self, column(self._starting, self._feeding))

    def follow(self, drill: Drill | None) -> None:
        context = self._context
        self._feed = feed = feed_of(context, drill) if drill else None
        self._starting.setVisible(feed is None)
        self._feeding.setVisible(feed is not None)
        if feed is not None:
            is_paused = feed.state is FeedState.PAUSED
            held = " It holds while a real call waits." * is_real_call_waiting(context)
            doing = "Paused" if is_paused else "Feeding calls"
            self.status.say(f"{doing}: {feed.source}, from position {feed.position}.{held}")
            self.pause.setText("Resume" if is_paused else "Pause")

    def _start(self) -> None:
        context, scenario = self._context, SCENARIOS[self.scenario.currentData()]
        rate, minutes = int(self.rate.currentData()), int(self.length.currentData())
        try:
            cues = scenario_cues(context, scenario, rate, minutes, random.Random())
            keep_feeding(
                self._console, Feeder(context, cues, scenario.title, self.way.currentData())
            )
        except Problem as problem:
            self._console.prompts.complain(problem)

    def _pause_or_resume(self) -> None:
        is_paused = self._feed is not None and self._feed.state is FeedState.PAUSED
        self._set(FeedState.RUNNING if is_paused else FeedState.PAUSED)

    def _set(self, state: FeedState) -> None:
        self._console.attempt(partial(set_feed, state=state))
