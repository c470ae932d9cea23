-- For an object whose norm moves by over 25%, the values that its norms came from in both years. Those of an approved
-- year are the approval's own, and not today's.
-- ru: Для объекта, норма которого меняется более чем на 25%, — величины, из которых выведены нормы обоих лет. Для
-- утверждённого года они взяты из утверждения, а не из сегодняшнего расчёта.
-- ru row: год норм и объект с большим изменением нормы
-- part of: report_workbook
{% set workings = [
    'mean_failures12', 'trains_per_day', 'failures12_unrounded', 'failures12_cap', 'capped', 'no_root', 'repair_norm',
    'regulation_repair_h', 'band_mean12_h', 'band_mean_h', 'peer_mean12_h', 'peer_mean_h', 'kp', 'has_stdm',
    'incidents_unrounded',
] | join(', ') %}
WITH workings AS (
    SELECT norm_year, object, 'provisional' AS norm_status, {{ workings }} FROM {{ ref('norm_derivations') }}
    UNION ALL
    SELECT norm_year, object, 'approved', {{ workings }}
    FROM {{ ref('approved_workings') }}
    JOIN (SELECT norm_year, object, approved_as FROM {{ ref('approved_norms') }}) USING (norm_year, approved_as)
),
derived AS (
    SELECT
        norm_year, object, line_group, loss_per_failure_h, failures12_per_year,
        coalesce(computed_failures12_allowed, failures12_allowed) AS failures12_allowed, {{ workings }},
        failures12_unrounded / nullif(mean_failures12, 0) AS times_the_mean
    FROM {{ ref('norms_in_force') }} LEFT JOIN workings USING (norm_year, object, norm_status)
)
FROM derived
JOIN (
    SELECT norm_year + 1 AS norm_year, object, COLUMNS(* EXCLUDE (norm_year, object)) AS '\0_before' FROM derived
) USING (norm_year, object)
SEMI JOIN (FROM {{ ref('norm_reviews') }} WHERE large_move) USING (norm_year, object)
