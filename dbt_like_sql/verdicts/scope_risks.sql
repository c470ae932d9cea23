-- The place of each section, unit, railway and the network on a risk matrix of its own (§3.2.2, §4.4). Its frequency is
-- f = Σn12/years and its loss per failure C = Σloss/Σn12. The matrix is built around (Σf′, ΣПо/Σf′) as an object's is
-- around (f′, П′): rows part at K^⅓ and columns at K^⅔. A value on a boundary falls in the milder cell.
-- ru: Место каждого участка, дистанции, дороги и сети на собственной матрице рисков (§3.2.2, §4.4). Частота f =
-- Σn12/годы, потери на отказ C = Σпотерь/Σn12. Матрица строится вокруг точки (Σf′, ΣПо/Σf′).
-- ru row: период и уровень управления, имеющий нормы
-- part of: report_page, report_workbook
-- updated by: period
{% from '_macros/scopes.sql' import summed_by_scope with context %}
{% from '_macros/risks.sql' import matrix_place, risk_not_judged with context %}
{% set frequency_edges, loss_edges = [], [] %}
{% for steps in range(-3, 2) %}
    {%- set _ = frequency_edges.append('allowed_frequency * pow(risk_step, ' ~ steps ~ ' / 3)') %}
{%- endfor %}
{% for steps in range(-2, 1) %}
    {%- set _ = loss_edges.append('allowed_mean_h * pow(risk_step, 2 * ' ~ steps ~ ' / 3)') %}
{%- endfor %}
WITH sums AS (
    {{ summed_by_scope(
        {'failures12': 'a.failures12', 'loss_h': 'a.loss_h'},
        {
            'allowed_frequency': 'n.failures12_per_year * a.part',
            'allowed_loss_h': 'coalesce(n.computed_loss_per_year_h, n.loss_per_year_h) * a.part',
        },
    ) }}
),
cells AS (  -- where some norms of a year are approved, their step and levels
    FROM {% call sliced() %}
        SELECT
            period, matrix_row, matrix_column,
            arg_min({'step': risk_step, 'cell': cell, 'level': level}, norm_status) AS chosen
        FROM {{ ref('periods') }} JOIN {{ ref('risk_matrix') }} USING (norm_year)
        GROUP BY ALL
    {% endcall %}
),
placed AS (
    SELECT
        period, scope, railway, unit, section, allowed_frequency, risk_step,
        failures12 / years AS frequency, coalesce(loss_h / nullif(failures12, 0), 0) AS mean_loss_h,
        allowed_loss_h / allowed_frequency AS allowed_mean_h, {{ risk_not_judged('allowed_loss_h') }} AS not_judged,
        {{ matrix_place(frequency_edges, loss_edges) }}
    FROM sums
    JOIN (SELECT DISTINCT period, chosen.step AS risk_step FROM cells) USING (period)
    JOIN {{ sliced('period_gaps') }} USING (period)
    WHERE allowed_frequency IS NOT NULL
)
SELECT
    period, scope, railway, unit, section, frequency,
    if(not_judged = 'no_delays', NULL, mean_loss_h) AS loss_per_failure_h,
    allowed_frequency, allowed_mean_h AS allowed_loss_per_failure_h, risk_step,
    if(not_judged IS NULL, chosen.cell, NULL) AS cell, if(not_judged IS NULL, chosen.level, NULL) AS level, not_judged
FROM placed JOIN cells USING (period, matrix_row, matrix_column)
