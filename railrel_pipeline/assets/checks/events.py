"""Checks that every input row is accounted for, and warnings about what weakens a norm."""

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import quote_name
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.schemas.events import CONTRADICTION_KINDS
from railrel_pipeline.schemas.inputs import TRAIN_TYPES
from railrel_pipeline.schemas.standards import FACILITY_SOURCES


@check("row_fates", blocking=True)
def every_row_is_accounted_for(build: Build) -> list[str]:
    """The rows read from each file equal those counted, merged, superseded, filtered and rejected. This holds
    for every source; those of track and power supply get the same check on `facility_row_fates`.

    ru: Число строк, прочитанных из каждого файла, равно сумме учтённых, объединённых, заменённых, отфильтрованных и
    отклонённых.
    """
    rows = build.con.sql(
        """
        SELECT source, file, coalesce(rows_read, 0) AS found, coalesce(rows, 0)::BIGINT AS placed
        FROM input_files FULL JOIN (SELECT source, file, sum(rows) AS rows FROM row_fates GROUP BY ALL)
            USING (source, file)
        WHERE found <> placed AND NOT list_contains(?, source)
        ORDER BY ALL
        """,
        params=[list(FACILITY_SOURCES)],
    ).fetchall()
    return [
        tr(
            f"{source}/{file}: {found} rows were read, but {placed} are accounted for",
            f"{source}/{file}: прочитано строк: {found}, а учтено: {placed}",
        )
        for source, file, found, placed in rows
    ]


@check("superseded_rows", blocking=False)
def ids_are_not_reused(build: Build) -> list[str]:
    """A row that a later file replaces by its id looks like the same event: its start moved by a day at most, and
    not together with its object.

    ru: Строка, заменённая по номеру более поздним файлом, похожа на то же событие: начало сдвинулось не больше чем на
    сутки и не вместе с объектом.
    """
    problems = []
    for (source,) in build.con.sql("SELECT DISTINCT source FROM superseded_rows ORDER BY 1").fetchall():
        raw = f"(FROM {quote_name(f'raw_{source}')} WHERE id IS NOT NULL)"
        query = f"""
            SELECT count(*), min((old.id, old.file, superseded_by))
            FROM {raw} AS old
            JOIN (FROM superseded_rows WHERE source = ? AND file <> superseded_by) USING (file, sheet, row)
            SEMI JOIN {raw} AS new ON new.id = old.id AND new.file = superseded_by
                AND abs(epoch(new.started_at) - epoch(old.started_at)) > if(new.object = old.object, 86400, 0)
        """
        [(rows, example)] = build.con.execute(query, [source]).fetchall()
        if rows:
            problems.append(
                tr(
                    "{}: {} rows gave way to rows with the same id but another time or place, such as id {} in {} and "
                    "{}. If the numbering starts anew in each file, remove the id column or make its values unique.",
                    "{}: строк, заменённых строками с тем же id, но другим временем или местом: {}, например id {} в "
                    "{} и {}. Если нумерация в файлах начинается заново, уберите столбец id или сделайте его сквозным.",
                ).format(source, rows, *example)
            )
    return problems


@check("unclassified_wordings", blocking=False)
def every_wording_is_classified(build: Build) -> list[str]:
    """Every pre-failure and deviation has one entry of the classifier.

    ru: Каждому предотказу и отступлению соответствует одна позиция классификатора.
    """
    query = """
        SELECT source, reason = 'ambiguous_code', sum(rows)::BIGINT, count(*), min(code)
        FROM unclassified_wordings GROUP BY ALL ORDER BY ALL
    """
    return [
        tr(
            f"{source}: {rows} rows have a code that a spreadsheet damaged, such as {code}. They count, as every "
            "reading of it does; see unclassified_wordings, and export the codes as text.",
            f"{source}: строк с кодом, искажённым электронной таблицей (например, {code}): {rows}. Они учтены, так как "
            "учитывается любое прочтение кода; см. unclassified_wordings и выгружайте коды как текст.",
        )
        if counted
        else tr(
            f"{source}: {rows} rows in {wordings} wordings could not be classified and do not count; "
            "see unclassified_wordings.",
            f"{source}: не классифицировано и не учтено строк: {rows} (формулировок: {wordings}); "
            "см. unclassified_wordings.",
        )
        for source, counted, rows, wordings, code in build.con.sql(query).fetchall()
    ]


@check("delay_links", blocking=False)
def train_types_are_known(build: Build) -> list[str]:
    """Each type of train is one that the check of categories (§1.3) knows.

    ru: Каждый род поезда известен проверке категорий (§1.3).
    """
    query = """
        SELECT source, count(*), array_to_string(list_sort(list(DISTINCT train_type))[:3], ', ')
        FROM delay_links WHERE NOT list_contains(?, train_type) GROUP BY source ORDER BY source
    """
    return [
        tr(
            f"{source}: {rows} rows have an unknown type of train, such as {examples}. Their failures' categories are "
            "checked as if no type were given. Map the types under values.train_type in railrel.toml.",
            f"{source}: строк с неизвестным типом поезда (например, {examples}): {rows}. Категории их отказов "
            "проверены без учёта типа. Задайте соответствие в values.train_type в railrel.toml.",
        )
        for source, rows, examples in build.con.execute(query, [list(TRAIN_TYPES)]).fetchall()
    ]


@check("contradictions", blocking=False)
def sources_agree(build: Build) -> list[str]:
    """The sources contradict neither each other nor the register.

    ru: Источники не противоречат ни друг другу, ни реестру.
    """
    counts = build.con.sql("SELECT kind, count(*) FROM contradictions GROUP BY ALL ORDER BY ALL").fetchall()
    if not counts:
        return []
    listed = "; ".join(f"{tr(*CONTRADICTION_KINDS[kind])}: {count}" for kind, count in counts)
    return [tr(f"Contradictions ({listed}); see contradictions.", f"Противоречия ({listed}); см. contradictions.")]


@check("norm_windows", blocking=False)
def there_is_a_window(build: Build) -> list[str]:
    """The data hold a whole year from which norms can be derived.

    ru: В данных есть полный год, по которому можно вывести нормы.
    """
    if build.con.sql("SELECT EXISTS (FROM norm_windows) OR NOT EXISTS (FROM objects)").fetchall() == [(True,)]:
        return []
    return [
        tr(
            f"No norms: they need a summary table, or events of a whole calendar year, before {build.as_of}.",
            f"Норм нет: нужна сводная таблица или события за полный календарный год до {build.as_of}.",
        )
    ]


def _per_year(build: Build, rows: str, en: str, ru: str) -> list[str]:
    """A warning for each norm year that has such `rows`, with their number and first names. Years that have
    the same rows share one warning."""
    query = f"""
        SELECT string_agg(norm_year, ', ' ORDER BY norm_year) AS years, len(names), names[:3]
        FROM (SELECT norm_year, list(name ORDER BY name) AS names FROM ({rows}) AS t(norm_year, name) GROUP BY 1)
        GROUP BY names ORDER BY years
    """
    return [
        f"{years}: {tr(en, ru)}: {count} ({', '.join(names)}{', …' if count > len(names) else ''})."
        for years, count, names in build.con.sql(query).fetchall()
    ]


@check("norm_windows", blocking=False)
def windows_hold_all_the_data(build: Build) -> list[str]:
    """No short summary table hides earlier years, and no kind of incident is judged without having been normed.

    ru: Короткая сводная таблица не заслоняет более ранние годы, и ни один вид инцидентов не оценивается, если он не
    вошёл в нормы.
    """
    return [
        *_per_year(
            build,
            """
            SELECT norm_year, concat_ws('-', nullif(first_year, last_year), last_year) FROM norm_windows AS w
            WHERE origin = 'summary' AND years < 3 AND (
                EXISTS (FROM summary_totals AS s WHERE s.last_year = w.first_year - 1)
                OR EXISTS (FROM data_span AS d WHERE d.starts_at < w.starts_at AND d.ends_at >= w.starts_at)
            )
            """,
            "summary tables of under three years that set the norms alone, as earlier data are not added to a summary",
            "сводных таблиц короче трёх лет, задающих нормы без более ранних данных (они со сводной не складываются)",
        ),
        *_per_year(
            build,
            """
            SELECT norm_year, string_agg(source, '/' ORDER BY source)
            FROM norm_windows, observation_starts, declared_starts
            WHERE origin = 'events' AND norm_year = year(
                CASE kind WHEN 'monitoring' THEN prefailures_from WHEN 'deviations' THEN deviations_from END
            )
            GROUP BY norm_year, kind
            """,
            "sources that start in this year, whose incidents count against a λи norm that was set without them",
            "источников, начатых в этом году: их инциденты учтены в факте λи, но не в норме",
        ),
    ]


@check("observation_totals", blocking=False)
def objects_were_observed(build: Build) -> list[str]:
    """Each object was observed for a year or more, and has failures where it has losses.

    ru: Каждый объект наблюдался не меньше года, и у каждого объекта с потерями есть отказы.
    """
    objects = "SELECT norm_year, object FROM observation_totals WHERE NOT closed AND "
    return [
        *_per_year(
            build,
            objects + "exposure_h = 0",
            "objects with no data in the window, normed from their group alone",
            "объектов без данных за период наблюдения, нормы по их группе",
        ),
        *_per_year(
            build,
            objects + "exposure_h > 0 AND exposure_h < 8760",
            "objects observed for under a year, whose counts are scaled up (under 90 days: left out of the basis)",
            "объектов, наблюдавшихся меньше года, с пересчётом на год (меньше 90 дней — вне выборки)",
        ),
        *_per_year(
            build,
            objects + "failures12 = 0 AND loss_h > 0",
            "objects with train-hours but no failure of categories 1–2",
            "объектов с потерями, но без отказов 1–2 категории",
        ),
    ]


@check("train_hour_norms", blocking=False)
def losses_were_recorded(build: Build) -> list[str]:
    """Each group's basis has train-hours to derive a norm from.

    ru: В совокупности каждой группы есть потери поездо-часов, по которым можно вывести норму.
    """
    return _per_year(
        build,
        "SELECT norm_year, line_group FROM train_hour_norms WHERE loss_per_year_h = 0",
        "line groups with no train-hours recorded, where the allowance is f′, and По and the risk level are not judged",
        "групп линий без учтённых потерь, где допустимое число отказов — f′, а По и уровень риска не оцениваются",
    )


@check("functional_norms", blocking=False)
def the_queue_model_applies(build: Build) -> list[str]:
    """No object has more trains than its occupancy time lets through.

    ru: Ни на одном объекте поездов не больше, чем позволяет время его занятия.
    """
    return _per_year(
        build,
        "SELECT norm_year, object FROM functional_norms WHERE trains_per_day * occupancy_h >= 24",
        "objects whose trains fill the day (ρn ≥ 1; check occupancy_h), allowed f′",
        "объектов, где поезда занимают все сутки (ρn ≥ 1; проверьте occupancy_h), с допуском f′",
    )
