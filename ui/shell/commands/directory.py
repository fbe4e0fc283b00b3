"""Commands that look in the directory, and keep the plan documents."""

from collections.abc import Sequence
from pathlib import Path
from typing import Final

import click

from cadfallback.agency.agency import Agency
from cadfallback.clock import date_text, iso
from cadfallback.directory import documents
from cadfallback.directory.contacts import directory_of, search
from cadfallback.directory.records import Contact
from cadfallback.errors import Refused
from cadfallback.session.session import Session
from cadfallback.typed_times import typed_date
from ui.shell.invocation import Invocation, with_session
from ui.shell.output import json_option, print_list, remark

_NO_MATCH: Final = "Nobody in the directory fits that. Try fewer letters."
_NO_CONTACTS: Final = "The directory is empty. Fill it with `cadfallback import contacts FILE`."


@click.command()
@click.argument("text", nargs=-1)
@json_option
@with_session
def contacts(session: Session, text: Sequence[str], as_json: bool) -> None:
    """List the directory, or those that fit a name, a title, a kind or part of a number.

    \b
    cadfallback contacts chain of authority
    """
    every = directory_of(session.agency)
    print_list(
        search(every, " ".join(text)),
        as_json,
        headings=("NAME", "TITLE", "KIND", "PHONE"),
        to_row=lambda one: (one.name, one.role, one.kind_text, list(map(str, one.phones))),
        to_json=_contact_json,
        if_empty=_NO_MATCH if every else _NO_CONTACTS,
    )


@click.command("plan-documents")
@json_option
@click.option("--add", "file", type=click.Path(path_type=Path), help="Add a PDF or a text file.")
@click.option("--name", default="", help="What to call it, or which one --review is for.")
@click.option("--review", metavar="DATE", default="", help="When it is next to be reviewed.")
@click.option("--remove", metavar="NAME", help="Remove one, at every position.")
@click.option(
    "--replace", is_flag=True, help="It is a new edition of the one with the file's name."
)
@click.pass_obj
def plan_documents(
    invocation: Invocation,
    as_json: bool,
    file: Path | None,
    name: str,
    review: str,
    remove: str | None,
    replace: bool,
) -> None:
    """List the agency's own plans; or add one, set its review date, or remove one.

    \b
    cadfallback plan-documents --add backup.pdf --name "Backup plan" --review 06/30/2027
    """
    if file is None and bool(name) != bool(review.strip()):
        raise Refused(
            "bad-options", "Give --name and --review together, or either of them with --add FILE."
        )
    agency = invocation.session().agency
    review_on = typed_date("review date", review, agency.today, is_coming=True)
    unwanted = None if remove is None else documents.document_named(agency, remove)
    if unwanted and (file or name):
        raise Refused(
            "bad-options", "Give --remove by itself. Adding under the same name replaces."
        )
    if file is not None:
        from cadfallback.directory.document_files import add_file

        remark(f"{add_file(agency, file, name, review_on, replace=replace)}.")
    elif name:
        name = documents.document_named(agency, name).name
        remark(f"Review {name} by {date_text(documents.set_review(agency, name, review_on))}.")
    elif unwanted:
        documents.remove_document(agency, unwanted)
        remark(f"Removed {unwanted.name}.")
    _print_documents(agency, as_json)


def _contact_json(contact: Contact) -> dict[str, object]:
    return {
        "name": contact.name,
        "kind": contact.kind,
        "title": contact.title or None,
        "organization": contact.organization or None,
        "order": contact.order or None,
        "phones": [{"kind": label.lower(), "number": number} for label, number in contact.phones],
        "email": contact.email or None,
        "notes": contact.notes or None,
    }


def _print_documents(agency: Agency, as_json: bool) -> None:
    print_list(
        documents.documents_of(agency),
        as_json,
        headings=[heading.upper() for heading in documents.DOCUMENT_HEADINGS],
        to_row=lambda one: one.cells(agency),
        to_json=lambda one: {
            "name": one.name,
            "contents": one.file.summary,
            "review_on": one.review_on.isoformat() if one.review_on else None,
            "added_at": iso(one.file.added_at, agency.zone),
            "added_by": one.file.added_by,
            "here": one.readable == one.file,
        },
        if_empty="There is no plan document. Add one with --add FILE.",
    )
