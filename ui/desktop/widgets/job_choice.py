"""The drop-down list of a position's jobs."""

from ui.desktop.widgets.controls import DropDown


def job_choice() -> DropDown:
    from cadfallback.agency.people import JOB_WORDS

    choice = DropDown("This position's job")
    for job, words in JOB_WORDS.items():
        choice.addItem(words, job.value)
    return choice
