-- The row of the register from which each norm of a year is derived: the one in force on 1 January, or on the day of
-- commissioning if that is later. An object gets norms for each year in which it is in service on any day.
-- ru: Строка реестра, по которой выводятся нормы года: действующая на 1 января либо на день ввода в эксплуатацию, если
-- он позже. Объект получает нормы на каждый год, в котором он в эксплуатации хотя бы день.
-- ru row: год норм и объект, эксплуатируемый в этом году
-- part of: attainable_repair_norms, line_correlations, observation_totals, queue_losses,
-- rate12_inputs, rate_intervals, repair12_inputs, repair_inputs, report_page, report_workbook
{% from '_macros/common.sql' import year_start %}
{% from '_macros/register.sql' import with_line_group with context %}
WITH dated AS (
    SELECT norm_year, r.*, greatest({{ year_start('norm_year') }}, commissioned) AS first_day
    FROM {{ ref('norm_windows') }}, ({{ with_line_group(ref('register_rows')) }}) AS r
)
SELECT
    norm_year, object, line_class, line_group, regulation_repair_h, has_stdm, trains_per_day, occupancy_h,
    railway, unit, section, valid_from, file, sheet, row
FROM dated
WHERE year(first_day) = norm_year AND coalesce(first_day < decommissioned, true)
    AND (earliest OR valid_from <= first_day) AND coalesce(first_day < valid_until, true)
