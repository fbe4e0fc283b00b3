"""Reading a position's conflicts, and answering them by what the buttons say."""

from cadfallback.conflicts import conflicts_of


def kinds_at(session):
    return [conflict.kind for conflict in conflicts_of(session.context())]


def as_listed(session):
    """Lists the real and drill conflicts, in a form that can be compared between positions."""
    return [
        conflict._replace(choices=[choice.label for choice in conflict.choices])
        for drill in (False, True)
        for conflict in conflicts_of(session.context(drill))
    ]


def choice_at(session, label):
    choices = [
        choice for conflict in conflicts_of(session.context()) for choice in conflict.choices
    ]
    by_label = {choice.label: choice for choice in reversed(choices)}
    assert label in by_label
    return by_label[label]


def choose(session, label):
    return choice_at(session, label).carry_out(session.context())
