-- The one set of failures that count, with train-hours lost on reception, departure and passage (2.15).
-- Losses that a correction sets are shared among those three as the recorded delays are; with none, they are passage.
-- ru: Единый перечень учитываемых отказов с потерями поездо-часов по приёму, отправлению и проследованию (2.15).
-- Потери, заданные корректировкой, делятся между этими видами так же, как записанные задержки, а без задержек относятся
-- к проследованию.
-- ru row: учитываемый отказ
-- updated by: object
{% from '_macros/common.sql' import exact_sum, hours_between %}
WITH delays AS {% call sliced() %}
    SELECT  -- a correction may have moved the failure to another object
        f.object, failure_id, delay_kind, delay_h, train, d.safety_violation,
        coalesce(reason = 'loss_corrected', true) AS belongs
    FROM {{ ref('delays') }} AS d JOIN {{ ref('corrected_failures') }} AS f USING (failure_id)
{% endcall %},
losses AS (
    SELECT
        failure_id,
        {{ exact_sum("if(belongs AND delay_kind = 'reception', delay_h, 0)") }} AS reception_h,
        {{ exact_sum("if(belongs AND delay_kind = 'departure', delay_h, 0)") }} AS departure_h,
        {{ exact_sum("if(belongs AND delay_kind = 'passage', delay_h, 0)") }} AS passage_h,
        reception_h + departure_h + passage_h AS recorded_h,
        count(DISTINCT train) FILTER (belongs) AS trains_delayed,
        bool_or(safety_violation) AS safety_violation
    FROM delays
    GROUP BY failure_id
)
SELECT
    failure_id, object, started_at, ended_at, {{ hours_between('started_at', 'ended_at') }} AS duration_h, category,
    coalesce(corrected_loss_h * (reception_h / nullif(recorded_h, 0)), reception_h, 0) AS loss_reception_h,
    coalesce(corrected_loss_h * (departure_h / nullif(recorded_h, 0)), departure_h, 0) AS loss_departure_h,
    coalesce(corrected_loss_h * (passage_h / nullif(recorded_h, 0)), corrected_loss_h, passage_h, 0) AS loss_passage_h,
    coalesce(corrected_loss_h, recorded_h, 0) AS loss_h,
    coalesce(trains_delayed, 0) AS trains_delayed,
    sources, cause,
    ended_at IS NULL AS no_end,
    merged.safety_violation OR coalesce(losses.safety_violation, false) AS safety_violation,
    device, {{ remarks | join(', ') }}, ids, source, file, sheet, row, corrected
FROM {{ sliced('corrected_failures') }} AS merged
LEFT JOIN losses USING (failure_id)
WHERE dropped IS NULL
