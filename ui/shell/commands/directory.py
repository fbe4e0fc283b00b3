"""Commands that look in the directory, and keep the plan documents."""

from collections.abc import Sequence
from pathlib import Path

import click

from cadfallback.agency.agency import Agency
from cadfallback.agency.agreements import typed_date
from cadfallback.clock import date_text, iso
from cadfallback.directory import documents
from cadfallback.directory.contacts import directory_of, search
from cadfallback.directory.records import Contact
from cadfallback.errors import Refused
from ui.shell.invocation import Invocation
from ui.shell.output import json_option, print_json_array, print_table, remark


@click.command()
@click.argument("text", nargs=-1)
@json_option
@click.pass_obj
def contacts(invocation: Invocation, text: Sequence[str], as_json: bool) -> None:
    """List the directory, or those that fit a name, a title, a kind or part of a number.

    \b
    cadfallback contacts chain of authority
    """
    with invocation.sign_in() as session:
        every = directory_of(session.agency)
    found = search(every, " ".join(text))
    if as_json:
        print_json_array(map(_contact_json, found))
    elif found:
        print_table(("NAME", "TITLE", "KIND", "PHONE"), (r for one in found for r in _rows(one)))
    elif every:
        remark(["Nobody in the directory fits that. Try fewer letters."])
    else:
        remark(["The directory is empty. Fill it with `cadfallback import contacts FILE`."])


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
    review_on = typed_date("review date", review)
    if file is None and bool(name) != bool(review_on):
        raise Refused(
            "bad-options", "Give --name and --review together, or either of them with --add FILE."
        )
    with invocation.sign_in() as session:
        agency = session.agency
        unwanted = None if remove is None else documents.document_named(agency, remove)
        if unwanted and (file or name):
            raise Refused(
                "bad-options", "Give --remove by itself. Adding under the same name replaces."
            )
        if file is not None:
            from cadfallback.directory.document_files import add_file

            remark([f"{add_file(agency, file, name, review_on, replace=replace)}."])
        elif name:
            name = documents.document_named(agency, name).name
            remark(
                [f"Review {name} by {date_text(documents.set_review(agency, name, review_on))}."]
            )
        elif unwanted:
            documents.remove_document(agency, unwanted)
            remark([f"Removed {unwanted.name}."])
        _print_documents(agency, as_json)


def _rows(contact: Contact) -> list[Sequence[str]]:
    """A line for each number, so that none is cut short."""
    first, *others = [*map(str, contact.phones)] or [""]
    blank = [("", "", "", phone) for phone in others]
    return [(contact.name, contact.role, contact.kind_text, first), *blank]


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
    listed = documents.documents_of(agency)
    if as_json:
        print_json_array(
            {
                "name": one.name,
                "contents": one.file.summary,
                "review_on": one.review_on.isoformat() if one.review_on else None,
                "added_at": iso(one.file.added_at, agency.zone),
                "added_by": one.file.added_by,
                "here": one.readable == one.file,
            }
            for one in listed
        )
    elif listed:
        headings = [heading.upper() for heading in documents.DOCUMENT_HEADINGS]
        print_table(headings, (one.cells(agency) for one in listed))
    else:
        remark(["There is no plan document. Add one with --add FILE."])
