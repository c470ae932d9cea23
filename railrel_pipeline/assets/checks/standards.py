"""What stops the indicators of track and power supply, and what weakens them."""

import re

from railrel_pipeline.cells.text import name_key
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.schemas.standards import FACILITY_LOGS, FACILITY_SOURCES, UNIT_NAMES

_SHOWN = 10


def _place(alias: str) -> str:
    return f"{alias}.file || if({alias}.sheet = '', '', ' [' || {alias}.sheet || ']') || ':' || {alias}.row"


def _complaints(build: Build, query: str, en: str, ru: str) -> list[str]:
    rows = build.con.sql(f"FROM ({query}) ORDER BY ALL").fetchall()
    more = [tr(f"and {len(rows) - _SHOWN} more", f"и ещё {len(rows) - _SHOWN}")] if len(rows) > _SHOWN else []
    return [tr(en, ru).format(*row) for row in rows[:_SHOWN]] + more


@check("facilities", blocking=True)
def numbered_names_stay_apart(build: Build) -> list[str]:
    """Names are matched without their spaces, which must not make one object of switches "1 3" and "13".

    ru: Названия сравниваются без пробелов, и это не сливает в один объект стрелки «1 3» и «13».
    """
    seen: dict[str, tuple[str, str]] = {}
    problems = []
    for name, place in build.con.sql(f"SELECT object, {_place('r')} FROM raw_facilities AS r ORDER BY 2").fetchall():
        other, other_place = seen.setdefault(name_key(name), (name, place))
        if re.findall(r"\d+", name) != re.findall(r"\d+", other):
            problems.append(
                tr(
                    f"facilities/{place}: '{name}' cannot be told from '{other}' at {other_place}, as spaces are "
                    "ignored. Part the numbers with a hyphen.",
                    f"facilities/{place}: «{name}» не отличить от «{other}» в {other_place}: пробелы не "
                    "учитываются. Разделите числа дефисом.",
                )
            )
    return problems


@check("facility_work", blocking=True)
def units_fit_the_kind(build: Build) -> list[str]:
    """Track and contact lines work in million gross tonnes, and all else in billion kWh.

    ru: Наработка пути и контактной сети задана в млн т брутто, а остальных объектов — в млрд кВт·ч.
    """

    def named(column: str) -> str:
        return f"if({column} = 'mgt', '{tr(*UNIT_NAMES['mgt'])}', '{tr(*UNIT_NAMES['bn_kwh'])}')"

    return _complaints(
        build,
        f"""
        WITH given AS (
            SELECT 'facility_work' AS source, file, sheet, row, object, work_unit
            FROM raw_facility_work SEMI JOIN (FROM facility_work WHERE reason IS DISTINCT FROM 'superseded')
                USING (file, sheet, row)
            UNION ALL
            SELECT 'facilities', file, sheet, row, object, work_unit
            FROM raw_facilities SEMI JOIN facilities USING (file, sheet, row)
        )
        SELECT source, {_place("given")}, object, {named("given.work_unit")}, {named("f.work_unit")}
        FROM given JOIN facilities AS f USING (object) WHERE given.work_unit <> f.work_unit
        """,
        "{0}/{1}: the work of {2} is in {3}, but its kind is measured in {4}. Mend the unit or the kind.",
        "{0}/{1}: наработка объекта {2} дана в {3}, а для его вида нужна в {4}. Исправьте единицу или вид в реестре.",
    )


@check("facility_work", blocking=True)
def periods_do_not_overlap(build: Build) -> list[str]:
    """No day's work is counted twice.

    ru: Наработка ни одного дня не учтена дважды.
    """
    return _complaints(
        build,
        f"""
        SELECT {_place("w")}, object, lag({_place("w")}) OVER by_time
        FROM facility_work AS w WHERE reason IS NULL
        WINDOW by_time AS (PARTITION BY object ORDER BY since, until, file, sheet, row)
        QUALIFY since < lag(until) OVER by_time
        """,
        "facility_work/{0}: this period of {1} overlaps that at {2}. Remove one, or correct a period whole in a file "
        "that sorts later. A period includes its last day.",
        "facility_work/{0}: этот период объекта {1} пересекается с {2}. Удалите один из них или замените период "
        "целиком в файле с более поздним именем. Последний день входит в период.",
    )


@check("facility_row_fates", blocking=True)
def every_facility_row_is_accounted_for(build: Build) -> list[str]:
    """The rows read from each file equal those counted, merged, superseded, filtered and rejected.

    ru: Число строк, прочитанных из каждого файла пути и электроснабжения, равно сумме учтённых, объединённых,
    заменённых, отфильтрованных и отклонённых.
    """
    return _complaints(
        build,
        f"""
        SELECT source, file, coalesce(rows_read, 0) AS found, coalesce(rows, 0) AS placed
        FROM (FROM input_files WHERE source IN {FACILITY_SOURCES})
        FULL JOIN (SELECT source, file, sum(rows) AS rows FROM facility_row_fates GROUP BY ALL) USING (source, file)
        WHERE found <> placed
        """,
        "{0}/{1}: {2} rows were read, but {3} are accounted for",
        "{0}/{1}: прочитано строк: {2}, а учтено: {3}",
    )


@check("facility_totals", blocking=True)
def every_counted_event_is_in_the_totals(build: Build) -> list[str]:
    """The totals of the objects, and those of the kinds, each hold every event that counts.

    ru: Каждое учитываемое событие вошло и в итоги объектов, и в итоги видов.
    """
    return _complaints(
        build,
        """
        SELECT
            (SELECT count(*) FROM facility_events WHERE reason IS NULL) AS counted,
            sum(failures + prefailures + maintenance_count + planned_repair_count) AS totalled
        FROM facility_totals GROUP BY scope HAVING counted <> totalled
        """,
        "{0} events count, but the totals hold {1}",
        "учтено событий: {0}, а в итогах: {1}",
    )


@check("facility_row_fates", blocking=False)
def records_fit_the_register(build: Build) -> list[str]:
    """No event or work lies before an object's commissioning or after its retirement.

    ru: Нет событий и наработки до ввода объекта в эксплуатацию и после его вывода.
    """
    return _complaints(
        build,
        """
        SELECT source, count(*), min(file || ':' || row)
        FROM (
            FROM facility_events UNION ALL BY NAME SELECT *, 'facility_work' AS source FROM facility_work WHERE work > 0
        )
        WHERE reason = 'out_of_service' GROUP BY source
        """,
        "{0}: rows before commissioning or after retirement do not count: {1}, such as {2}.",
        "{0}: не учтено строк до ввода или после списания объекта: {1}, например {2}.",
    )


@check("facility_totals", blocking=False)
def events_are_complete(build: Build) -> list[str]:
    """Each failure has an end, and the work of each event's period is known.

    ru: У каждого отказа есть окончание, и наработка за период каждого события известна.
    """
    objects = "SELECT sum({0}) AS n, min(object) FROM facility_totals WHERE scope = 'object' AND {0} > 0 HAVING n > 0"
    outside = " + ".join(
        f"{name} - {name}_in_work" for name in ("failures", "prefailures", "maintenance_count", "planned_repair_count")
    )
    return _complaints(
        build,
        objects.format("failures - timed_failures"),
        "Track and power failures with no end: {0}, such as at {1}. They count, but not in mean times or downtime.",
        "Отказов пути и электроснабжения без окончания: {0}, например на {1}. Они учтены в числе отказов, но не в "
        "средних временах и простое.",
    ) + _complaints(
        build,
        objects.format(outside),
        "Track and power events in periods with no reported work: {0}, such as at {1}. They count per hour, but not "
        "per unit of work; add the periods to facility_work.",
        "Событий пути и электроснабжения в периодах без наработки: {0}, например на {1}. Они учтены в показателях на "
        "час, но не на единицу наработки; добавьте периоды в facility_work.",
    )


@check("facility_totals", blocking=False)
def no_facility_source_is_silent(build: Build) -> list[str]:
    """Each source of events that is present has records of track, and of power supply, in every observed year.

    ru: У каждого имеющегося источника событий есть записи по пути и по электроснабжению за каждый год наблюдения.
    """
    return _complaints(
        build,
        f"""
        WITH years AS (
            SELECT standard, unnest(generate_series(year(min(since)), year(max(until) - INTERVAL 1 SECOND))) AS year
            FROM facility_phases JOIN facilities USING (object) GROUP BY standard
        ),
        heard AS (SELECT source, standard, year(counted_at) AS year FROM facility_events JOIN facilities USING (object))
        SELECT
            source, if(standard = 'track', '{tr("track", "пути")}', '{tr("power supply", "электроснабжению")}'),
            string_agg(year, ', ' ORDER BY year)
        FROM years
        CROSS JOIN (SELECT DISTINCT source FROM input_files WHERE source IN {FACILITY_LOGS})
        ANTI JOIN heard USING (source, standard, year)
        GROUP BY ALL
        """,
        "{0} has no records of {1} in {2}, which is taken as no events. Add the exports, or set `starts` under "
        "[sources.{0}] in railrel.toml.",
        "{0}: нет записей по {1} за {2}, это принято за отсутствие событий. Добавьте выгрузки или задайте `starts` в "
        "[sources.{0}] в railrel.toml.",
    )


@check("facility_ages", blocking=False)
def ages_are_known(build: Build) -> list[str]:
    """Where a kind has retired objects, all its objects have a known age and lifetime work.

    ru: Если у вида есть выведенные из эксплуатации объекты, то у всех его объектов известны возраст и полная наработка.
    """
    return _complaints(
        build,
        """
        SELECT kind, count(*), count(age_years) AS aged, count(lifetime_work) AS worked FROM facility_ages
        GROUP BY kind HAVING bool_or(life_ended) AND least(aged, worked) < count(*)
        """,
        "{0}: of {1} objects, life is estimated from {2} and resource from {3}. The rest lack commissioned, prior_work "
        "or some periods of work.",
        "{0}: из {1} объектов срок службы оценён по {2}, а ресурс — по {3}. У остальных нет commissioned, prior_work "
        "или части периодов наработки.",
    )


@check("facility_breakdown_totals", blocking=False)
def lengths_are_known(build: Build) -> list[str]:
    """Where some objects of a kind have a length, all of them have.

    ru: Если длина задана у части объектов вида, она задана у всех.
    """
    return _complaints(
        build,
        """
        SELECT count(*) FILTER (length_km IS NULL) AS lacking, min(object) FILTER (length_km IS NULL)
        FROM facilities SEMI JOIN facility_phases USING (object)
        GROUP BY kind HAVING lacking BETWEEN 1 AND count(*) - 1
        """,
        "Objects with no length_km are left out of their kind's figures for 1 km: {0}, such as {1}.",
        "Объекты без длины (length_km) не вошли в показатели своего вида на 1 км: {0}, например {1}.",
    )


@check("facility_verdicts", blocking=False)
def every_norm_is_used(build: Build) -> list[str]:
    """Each of the user's norms judges some figure.

    ru: Каждая норма пользователя применена хотя бы к одному показателю.
    """
    return _complaints(
        build,
        f"SELECT {_place('n')} FROM facility_norms AS n ANTI JOIN facility_verdicts USING (file, sheet, row)",
        "facility_norms/{0}: this norm judges nothing. Check its kind, unit, object and year. A norm for 1 km needs "
        "length_km in the register, and one for life or resource is for a whole kind and all years.",
        "facility_norms/{0}: эта норма ни к чему не применена. Проверьте вид, подразделение, объект и год. Норме на "
        "1 км нужна длина в реестре, а норма срока службы или ресурса задаётся для вида в целом и без года.",
    )
