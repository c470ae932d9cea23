-- Who holds each object in which months. A month belongs to the section, unit and railway that hold the object on the
-- month's first day, or on the day of commissioning if that is later.
-- ru: За кем числится каждый объект по месяцам. Месяц относится к участку, дистанции и дороге, за которыми объект
-- числится на первое число месяца либо на день ввода в эксплуатацию, если он позже.
-- ru row: объект и ряд месяцев с одними участком, дистанцией и дорогой
-- part of: handover_files, report_page, report_workbook, risk_rollups, rollups, scope_risks
{% from '_macros/common.sql' import next_month_start %}
WITH by_month AS (
    SELECT
        object, railway, unit, section,
        if(earliest OR valid_from <= commissioned, NULL, {{ next_month_start('valid_from') }}) AS since
    FROM {{ ref('register_rows') }}
    WHERE coalesce(valid_until > commissioned, true)
        AND coalesce(since < {{ next_month_start('valid_until') }}, true)  -- a row may hold on no first of a month
        AND coalesce(since < decommissioned, true)
),
changes AS (
    FROM by_month
    QUALIFY since IS NULL OR (railway, unit, section) IS DISTINCT FROM lag((railway, unit, section)) OVER (
        PARTITION BY object ORDER BY since NULLS FIRST
    )
)
SELECT object, railway, unit, section, since, lead(since) OVER (PARTITION BY object ORDER BY since NULLS FIRST) AS until
FROM changes
