-- The failures 1–2 on which the last forecast year rests, by device. The first of an object's devices cost the most
-- train-hours, or else failed most often. Failures that name no device are left out.
-- ru: Отказы 1 и 2 категории, на которых основан последний год прогноза, по устройствам. Первое из устройств объекта
-- стоило больше всего поездо-часов либо отказывало чаще всех. Отказы без устройства не учитываются.
-- ru row: объект и устройство
-- part of: priorities
{% from '_macros/common.sql' import exact_sum %}
WITH totals AS (
    SELECT year, h.object, device::VARCHAR AS device, count(*) AS failures12, {{ exact_sum('f.loss_h') }} AS loss_h
    FROM (FROM {{ ref('forecast_history') }} QUALIFY year = max(year) OVER ()) AS h
    JOIN {{ ref('failures') }} AS f USING (object)
    WHERE category < 3 AND device IS NOT NULL AND started_at >= events_from
        AND started_at < (SELECT ends_at FROM {{ ref('data_span') }})
    GROUP BY ALL
)
SELECT *, row_number() OVER (PARTITION BY object ORDER BY loss_h DESC, failures12 DESC, device) AS place FROM totals
