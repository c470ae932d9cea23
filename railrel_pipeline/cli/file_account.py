"""What `railrel check` prints of one file: its columns, what became of its rows, and why."""

from collections.abc import Iterator
from typing import Any

from railrel_pipeline.cells.name_proposals import Proposer
from railrel_pipeline.cells.names import Register, UnknownName
from railrel_pipeline.cells.text import BadValue, first_item, is_blank, is_error, name_key, tidy
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.file_report import FileReport, SheetReport
from railrel_pipeline.intake.formats.grid import cell_place, column_letter
from railrel_pipeline.intake.layout.columns import Column
from railrel_pipeline.intake.reader import Reader, describe
from railrel_pipeline.intake.rows.convert import NOT_COUNTED, NOT_OURS
from railrel_pipeline.intake.rows.remarks import Remark
from railrel_pipeline.intake.rules import rules_of

Row = dict[str, Any]
_UNITS = {
    "ms": ("milliseconds", "миллисекунды"),
    "s": ("seconds", "секунды"),
    "min": ("minutes", "минуты"),
    "h": ("hours", "часы"),
    "d": ("days", "сутки"),
    "h:mm": ("hh:mm", "чч:мм"),
    "h.mm": ("hh.mm", "чч.мм"),
    "mm:ss": ("mm:ss", "мм:сс"),
    "mm.ss": ("mm.ss", "мм.сс"),
    "d:hh": ("days:hours", "сутки:часы"),
    "": ("unit from each cell", "единица указана в ячейках"),
}
_ORDERS = {
    "dmy": ("day first", "сначала день"),
    "mdy": ("month first", "сначала месяц"),
    "ymd": ("year first", "сначала год"),
    "": ("", ""),
}
_NON_DATA = {
    "empty": ("empty", "пустые"),
    "ruler": ("rulers", "разделительные линии"),
    "header": ("repeated header", "повтор шапки"),
    "numbers": ("column numbers", "номера столбцов"),
    "total": ("totals", "итоги"),
    "note": ("notes", "примечания"),
    "continuation": ("further rows of a record", "продолжения записей"),
}


def warning(text: str) -> str:
    return tr("warning: ", "внимание: ") + text


def account(report: FileReport, reader: Reader, accepted: int, listed: int | None) -> Iterator[str]:
    """`listed` is the most lines of rejected rows, and of unknown names, to show."""
    previous: list[str] = []
    for sheet in report.sheets:
        columns = list(_column_lines(sheet, reader))
        yield _sheet_title(sheet) + (tr("; the same columns", "; те же столбцы") if columns == previous else "")
        yield from columns if columns != previous else ()
        yield from _row_lines(sheet)
        previous = columns
    rejected = report.rejected.to_pylist()
    counts = tr(
        f"rows: {report.rows_read} read, {accepted} accepted, {len(rejected)} rejected",
        f"строк: прочитано {report.rows_read}, принято {accepted}, отклонено {len(rejected)}",
    )
    settings, filtered = reader.finder.settings, report.rows_filtered
    is_filtered = filtered or settings.filters
    yield counts + (tr(f", {filtered} filtered", f", отфильтровано {filtered}") if is_filtered else "")
    yield from _filter_lines(report, reader)
    if separator := settings.first_of.get("object"):
        rejected = [
            row | {"value": first_item(row["value"] or "", separator)} if row["column"] == "object" else row
            for row in rejected
        ]
    unknown, others = _by_unknown_name(rejected, reader.converter.register)
    yield from _at_most([f"  {describe(row)}" for row in others[: None if listed is None else listed + 1]], listed)
    if unknown and reader.converter.register:
        yield from _unknown_name_lines(unknown, reader.converter.register, listed)
    yield from map(warning, report.notes)


def _at_most(lines: list[str], listed: int | None) -> list[str]:
    if listed is None or len(lines) <= listed:
        return lines
    return [*lines[:listed], "  … " + tr("`railrel check FILE` lists them all", "все покажет `railrel check ФАЙЛ`")]


def _sheet_title(sheet: SheetReport) -> str:
    layout = sheet.layout
    rows = "–".join(map(str, sorted({layout.first_row + 1, layout.first_row + layout.height})))
    named = tr(f", sheet {sheet.name}", f", лист {sheet.name}") if sheet.name else ""
    return f"{sheet.form}{named}; " + tr(f"header in row {rows}", f"шапка в строке {rows}")


def _column_lines(sheet: SheetReport, reader: Reader) -> Iterator[str]:
    for name, column in sorted(sheet.layout.columns.items(), key=lambda item: item[1].index):
        letters = "+".join(map(column_letter, column.indexes + column.qualifiers))
        how = _how_read(name, column, sheet, reader)
        yield f"  {letters:>2}  {column.heading} -> {name}" + (f" ({how})" if how else "")
    for key, value in reader.finder.settings.constants.items():
        yield f"      {key} = {value} " + tr(
            "(a constant, where the column is absent or empty)", "(константа, если столбца нет или он пуст)"
        )
    if sheet.layout.unread:
        yield tr("not read: ", "не читаются: ") + "; ".join(sheet.layout.unread)


def _how_read(name: str, column: Column, sheet: SheetReport, reader: Reader) -> str:
    field = reader.source.field(name)
    if field and field.kind == "duration":
        units = ("",) if column.joined_as == "text" else column.units or (column.unit,)
        return " + ".join(tr(*_UNITS[unit]) for unit in units)
    if not field or field.kind != "moment":
        return ""
    order = reader.finder.settings.date_order or column.date_order or sheet.file.orders.decided.get(name, "")
    zone = column.zone or (reader.converter.clocks.source if sheet.rows_with(Remark.SOURCE_ZONE) else None)
    said = tr("zone from each row", "пояс указан в строках") if column.zone_at is not None else str(zone or "")
    return ", ".join(filter(None, ["" if name.endswith("time") else tr(*_ORDERS[order]), said]))


def _row_lines(sheet: SheetReport) -> Iterator[str]:
    if sheet.years:
        yield tr("years: {}–{}", "годы: {}–{}").format(*sheet.years)
    if skipped := sheet.not_data:
        kinds = ", ".join(f"{tr(*_NON_DATA[kind])} {count}" for kind, count in skipped.items())
        yield tr("rows that are not data: ", "строки без данных: ") + kinds
    if rows := sheet.rows_with(Remark.OPEN):
        yield tr(f"events with no end: {rows}", f"событий без окончания: {rows}")


def _filter_lines(report: FileReport, reader: Reader) -> Iterator[str]:
    """The rows that each rule left out, and the rows that each of its patterns matches."""
    patterns: dict[str, list[str]] = {}
    for rule in rules_of(reader.finder.settings):
        if rule.part in reader.finder.settings.filters:
            patterns.setdefault(rule.group, []).append(f'"{rule.item}" {report.matches[rule.name]}')
    filtered = report.filtered
    for group, own in patterns.items():
        if group.startswith("ours."):
            yield f"  {group}: " + tr("rows that match: ", "подходят под образцы: ") + ", ".join(own)
            continue
        yield tr(
            f"  {group}: rows left out: {filtered[group]}; rows that match: {', '.join(own)}",
            f"  {group}: исключено строк: {filtered[group]}; подходят под образцы: {', '.join(own)}",
        )
    if rows := report.not_ours + filtered[NOT_OURS]:
        yield tr(
            f"  rows of other services, which do not count: {rows}",
            f"  строк других служб, которые не учитываются: {rows}",
        )
    if rows := filtered[NOT_COUNTED]:
        yield tr(
            f"  rows that name no registered object and would not count anyway: {rows}",
            f"  строк без объекта из реестра, которые всё равно не учитываются: {rows}",
        )


def _by_unknown_name(rejected: list[Row], register: Register | None) -> tuple[list[list[Row]], list[Row]]:
    """The rows of each name that is not registered, the most frequent first; and the other rejected rows."""
    written = {row["value"] for row in rejected if row["column"] == "object"}
    unknown = {cell for cell in written if register and _is_unknown(tidy(cell or ""), register)}
    groups: dict[str, list[Row]] = {}
    others = []
    for row in rejected:
        if row["column"] == "object" and row["value"] in unknown:
            groups.setdefault(name_key(row["value"]), []).append(row)
        else:
            others.append(row)
    return sorted(groups.values(), key=lambda rows: -len(rows)), others


def _is_unknown(cell: str, register: Register) -> bool:
    try:
        register.find(cell)
    except BadValue as error:
        return isinstance(error, UnknownName) and not is_blank(cell) and not is_error(cell)
    return False


def _unknown_name_lines(groups: list[list[Row]], register: Register, listed: int | None) -> Iterator[str]:
    total = sum(map(len, groups))
    yield tr(
        f"  names that are not in the register: {len(groups)}; their rows: {total}",
        f"  названий, которых нет в реестре: {len(groups)}; строк с ними: {total}",
    )
    proposer, lines = Proposer(register.names.values()), []
    for rows in groups[: None if listed is None else listed + 1]:
        name, first = tidy(rows[0]["value"]), cell_place(rows[0]["sheet"], rows[0]["row"])
        meant = proposer.propose(name).object
        hint = tr(f"; perhaps {meant}", f"; возможно, {meant}") if meant else ""
        lines.append(f"  {len(rows):>6} × {name!r} ({first}{', …' if len(rows) > 1 else ''}){hint}")
    yield from _at_most(lines, listed)
    yield tr(
        "  Mend these names, register the objects, or list the names in reference/aliases.csv; `railrel names` drafts "
        "that list.",
        "  Исправьте названия, внесите объекты в реестр или перечислите названия в reference/aliases.csv; черновик "
        "этого списка составит `railrel names`.",
    )
