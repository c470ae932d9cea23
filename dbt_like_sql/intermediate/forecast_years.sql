-- The years that are forecast: every norm year, and the year after the data end.
SELECT norm_year AS year FROM {{ ref('norm_windows') }}
UNION
SELECT year(ends_at - INTERVAL 1 MICROSECOND) + 1 FROM {{ ref('data_span') }}
