import json

import pytest

FILES = {
    "list.csv": "Who,Job,Handset,Zip\nPat Example,Trainer,5555550101,60000\nLee,,555-0102,60000\n",
    "plan.txt": "Leave by the north door.",
    "who.txt": "WHO trainer\n",
}


@pytest.fixture
def shell(shell_among):
    return shell_among(FILES)


def test_an_import_says_which_columns_it_chose_and_the_contacts_can_be_searched(shell):
    assert "import contacts FILE" in shell("contacts").stderr
    previewed = shell("import contacts list.csv --preview")
    assert "phone: Handset (chosen by its values)" in previewed.stderr
    assert shell("contacts --json").stdout == "[]\n"
    imported = shell("import contacts list.csv --kind staff --map cell=handset")
    assert imported.stdout == "Imported contacts: 2 added, 0 updated, 0 unchanged.\n"
    (pat,) = json.loads(shell("contacts 0101 --json").stdout)
    assert (pat["name"], pat["kind"], pat["title"]) == ("Pat Example", "staff", "Trainer")
    assert pat["phones"] == [{"kind": "cell", "number": "(555) 555-0101"}]
    assert "cell 555-0102" in shell("contacts lee").stdout
    answer = json.loads(shell("run who.txt").stdout)["answer"]
    assert answer == "Pat Example (Trainer): cell (555) 555-0101"
    assert "--kind is for contacts" in shell("import units list.csv --kind staff").stderr


def test_a_plan_document_is_added_given_a_review_date_and_removed(shell):
    assert "Added Evacuation" in shell("plan-documents --add plan.txt --name Evacuation").stderr
    (listed,) = json.loads(
        shell("plan-documents --name evacuation --review 6/30/2031 --json").stdout
    )
    assert (listed["name"], listed["review_on"], listed["here"]) == (
        "Evacuation",
        "2031-06-30",
        True,
    )
    assert "not a date" in shell("plan-documents --name evacuation --review soon").stderr
    assert "no plan document named Flood" in shell("plan-documents --remove Flood").stderr
    assert shell("plan-documents --remove evacuation --json").stdout == "[]\n"


def test_a_number_on_record_is_dropped_only_with_replace(shell_among):
    cell = "Name,Cell\nLee Sample,555-555-{}\n".format
    shell = shell_among({"old.csv": cell("0102"), "new.csv": cell("0177")})
    shell("import contacts old.csv")
    assert "0102 is on record, and is kept" in shell("import contacts new.csv").stderr
    assert "0102" in shell("contacts").stdout
    assert "is dropped" in shell("import contacts new.csv --replace").stderr
    assert "0102" not in shell("contacts").stdout
