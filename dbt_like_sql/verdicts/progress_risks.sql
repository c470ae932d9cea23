-- The cell and level (§3.2.2) that an object's failures and losses have reached from 1 January to the end of each
-- month, by the rule of `risks`.
-- ru: Ячейка и уровень риска (§3.2.2) по отказам и потерям объекта с начала года до конца каждого месяца, по тому же
-- правилу, что в `risks`.
-- ru row: месяц и объект
-- part of: report_page
-- updated by: period
{% from '_macros/risks.sql' import placed_objects with context %}
{% from '_macros/verdicts.sql' import gaps_so_far with context %}
{% call placed_objects() %}
        SELECT period, object, failures12, loss_h, 1 AS years, gaps.* EXCLUDE (period)
        FROM (
            SELECT
                period, object, coalesce(max(actual) FILTER (indicator = 'lambda12'), 0) AS failures12,
                coalesce(max(actual) FILTER (indicator = 'loss_h'), 0) AS loss_h
            FROM {{ sliced('progress') }}
            WHERE indicator IN ('lambda12', 'loss_h')
            GROUP BY period, object
        )
        JOIN {% call sliced() %}{{ gaps_so_far() }}{% endcall %} AS gaps USING (period)
{% endcall %}
