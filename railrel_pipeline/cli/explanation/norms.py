"""The derivation of one object's norms, with the numbers filled in."""

from collections.abc import Iterator, Sequence

import pyarrow as pa

from railrel_pipeline.cli.explanation.text import compared, figures
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.derivation import PARTS, SAID, STEPS
from railrel_pipeline.report.words import LAWS
from railrel_pipeline.schemas.derivations import NORM_DERIVATIONS


def derivation_lines(con: Connection, values: Row, fits: Sequence[Row]) -> Iterator[str]:
    """`values` are the object's rows of `computed_norms` and `norm_derivations`; an early approval lacks some."""
    row = pa.Table.from_pylist([dict.fromkeys(NORM_DERIVATIONS.columns) | values])
    [(said,)] = con.from_arrow(row).select(SAID).fetchall()
    steps = [named for named, digit in zip(STEPS, said, strict=True) if digit == "1"]
    shown = figures(values)
    for number, (name, part) in enumerate(PARTS.items(), 1):
        yield from ("", f"{number}. {tr(*part.title)}")
        if name == "loss_h" and values["loss_per_year_h"]:
            yield from _laws_tried(fits)
        yield from ("  " + tr(step.en, step.ru).format_map(shown) for of, step in steps if of == name)


def _laws_tried(fits: Sequence[Row]) -> list[str]:
    headings = tr("law;objects;mean;σ;χ²;dof;critical χ²;test", "закон;объектов;среднее;σ;χ²;ст. св.;крит. χ²;итог")
    names = ("fitted_objects", "grouped_mean_h", "grouped_sigma_h", "chi2", "dof", "chi2_critical")
    rows = [
        (tr(*LAWS[fit["law"]]), *map(compared(fit, "chi2", "chi2_critical").get, names), _outcome(fit)) for fit in fits
    ]
    return text_table(headings.split(";"), rows, indent="    ")


def _outcome(fit: Row) -> str:
    test = tr("accepted", "принят") if fit["accepted"] else tr("rejected", "отвергнут")
    outcome = test if fit["dof"] else tr("untested", "не проверен")
    return tr(f"{outcome}; used", f"{outcome}; выбран") if fit["chosen"] else outcome
