-- Each object's traffic, size, record and allowance, beside the means of the objects most like it.
-- ru: Размеры движения, размер, факт и допуск каждого объекта рядом со средними по сопоставимым объектам.
-- ru row: год норм и объект
-- part of: report_page
{% from '_macros/common.sql' import exact_sum %}
WITH own AS (
    SELECT
        norm_year, y.object, y.trains_per_day, size, if(exposure_h > 0, t.failures12_per_year, NULL) AS failures12_per_year,
        if(exposure_h > 0 AND max(t.loss_h) OVER (PARTITION BY norm_year) > 0, t.failures12_per_year * t.loss_per_failure_h, NULL)
            AS loss_per_year_h,
        failures12_allowed::DOUBLE AS failures12_allowed
    FROM {{ ref('object_years') }} AS y
    JOIN {{ ref('observation_totals') }} AS t USING (norm_year, object)
    JOIN {{ ref('norms_in_force') }} USING (norm_year, object)
    JOIN {{ ref('register_rows') }} AS r ON r.object = y.object AND r.valid_from IS NOT DISTINCT FROM y.valid_from
),
theirs AS (
    SELECT
        c.norm_year, c.object, count(*) AS comparables,
        {%- for name in ('trains_per_day', 'size', 'failures12_per_year', 'loss_per_year_h', 'failures12_allowed') %}
        {{ exact_sum(name) }} / nullif(count({{ name }}), 0) AS their_{{ name }},
        {%- endfor %}
    FROM {{ ref('comparable_objects') }} AS c JOIN own ON own.norm_year = c.norm_year AND own.object = c.comparable
    GROUP BY c.norm_year, c.object
)
SELECT * REPLACE (coalesce(comparables, 0) AS comparables) FROM own LEFT JOIN theirs USING (norm_year, object)
