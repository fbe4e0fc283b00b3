"""Checking all that a position holds: its log, and the files that the log names."""

from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.agency.event_origins import placed
from cadfallback.errors import StoreFault
from cadfallback.log.event import UNDECODABLE
from cadfallback.log.verify import VerifyFinding, VerifyResult, verify
from cadfallback.progress import Progress, unwatched


def verify_position(agency: Agency, progress: Progress = unwatched) -> VerifyResult:
    verdict, attachments = verify(agency.log, progress), Attachments(agency)
    verdict.findings = placed(agency, verdict.findings)
    try:
        in_use = _in_use(attachments)
    except (StoreFault, TypeError, *UNDECODABLE):
        # The list of files is in the store, whose damage has been found and must be told.
        if verdict.findings:
            return verdict
        raise
    for done, attachment in enumerate(in_use):
        progress(done, len(in_use))
        _check(attachments, attachment, verdict)
    return verdict


def repair_position(agency: Agency) -> list[str]:
    """Derives the tables afresh, and discards damaged files. Says which those were."""
    agency.log.rebuild()
    attachments = Attachments(agency)
    return [
        f"Discarded the damaged {attachment.label}."
        for attachment in _in_use(attachments)
        if attachments.discard_if_damaged(attachment)
    ]


def _in_use(attachments: Attachments) -> list[Attachment]:
    """With any older edition that serves until the newest arrives."""
    return list(dict.fromkeys((*attachments.listed(), *attachments.usable())))


def _check(attachments: Attachments, attachment: Attachment, verdict: VerifyResult) -> None:
    try:
        is_damaged = attachments.is_damaged(attachment)
    except StoreFault as fault:
        verdict.findings.append(VerifyFinding(str(fault), is_of_file=True))
        return
    if is_damaged:
        text = f"The {attachment.label} is damaged."
        verdict.findings.append(VerifyFinding(text, repairable=True, is_of_file=True))
    elif attachments.is_here(attachment):
        verdict.files += 1
    else:
        verdict.remarks.append(
            f"The {attachment.label} has not arrived. It comes by network or bundle from a "
            "position that has it. If none has, import it again."
        )
