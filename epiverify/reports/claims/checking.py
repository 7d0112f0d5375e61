"""How a reader replays the certificates that lie beside a report."""

from epiverify.files.certificates import COMMAND, trusted_files
from epiverify.reports.document import Block, Download, Paragraph, Styled, joined


def how_to_check() -> list[Block]:
    programs = joined([Download(name, name, in_print=True) for name in trusted_files()])
    return [
        Paragraph(
            [
                "A certificate is a JSON file with a claim and its proof, or its counterexample.",
                " All that you need trust is the short program in ",
                *programs,
                ", which needs Python 3.11 or later and no package. In its folder, run",
            ],
            leads_in=True,
        ),
        Paragraph([Styled(COMMAND, "code")]),
        Paragraph(
            [
                "The last word names a folder of certificates, or one of them. It prints each"
                " statement that it has checked, and exits with status 1 if it rejects any."
            ]
        ),
    ]
