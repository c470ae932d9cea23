"""The texts that a log of failures may give, and that change no figure.

Each is read where a file has it, kept through the merge, and shown with its failure in every report.
"""

from typing import NamedTuple

from railrel_pipeline.schemas.base import Column, text


class Remark(NamedTuple):
    title: tuple[str, str]
    """In English and Russian."""
    meaning: str
    headings: str
    """By which its column is known, as for a `Field` of the catalog."""


REMARKS = {
    "description": Remark(
        ("Description", "Описание"),
        "What happened, in the words of the source",
        "описание|краткое описание|описание неисправности|характер неисправности|обстоятельства|проявление"
        "|внешнее проявление|~содержание|~неисправность|~примечание|~комментарий|~details|~comment",
    ),
}


def remark_columns() -> dict[str, Column]:
    return {name: text(remark.meaning, null=True) for name, remark in REMARKS.items()}
