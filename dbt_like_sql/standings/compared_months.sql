-- The months in which each period is compared with the year before: those with records of failures in both years, cut
-- to the days that both have. If some of them have delays in both years, only those are taken.
-- ru: Месяцы, по которым период сравнивается с прошлым годом: те, где в обоих годах есть данные об отказах, в пределах
-- общих дней. Если за часть из них в обоих годах есть и задержки, берутся только эти месяцы.
-- ru row: период и месяц
-- part of: loss_changes, scope_loss_changes
WITH months AS (
    SELECT date_trunc('month', starts_at) AS month, starts_at, ends_at, no_delays
    FROM {{ ref('periods') }} JOIN {{ ref('period_gaps') }} USING (period)
    WHERE kind = 'month' AND NOT no_failure_records
),
pairs AS (
    SELECT
        now.month, NOT (now.no_delays OR earlier.no_delays) AS costed,
        greatest(now.starts_at, earlier.starts_at + INTERVAL 1 YEAR) AS starts_at, now.ends_at
    FROM months AS now JOIN months AS earlier ON earlier.month + INTERVAL 1 YEAR = now.month
)
SELECT period, month, m.starts_at, m.ends_at, costed
FROM {{ ref('periods') }} AS p JOIN pairs AS m ON p.starts_at <= m.starts_at AND m.ends_at <= p.ends_at
WHERE kind <> 'window' AND m.starts_at < m.ends_at
QUALIFY costed = bool_or(costed) OVER (PARTITION BY period)
