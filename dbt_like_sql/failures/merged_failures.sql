-- Failures after merging, before filtering and corrections: earliest start, latest end, category of the highest rank.
-- The device, description, cause and service each come from the highest-ranked record that states one.
-- Filtering comes second, or the АСУ-Ш-2 twin of an external failure, or of another service's, would count.
-- ru: Отказы после объединения, но до отбора и корректировок: самое раннее начало, самый поздний конец и категория по
-- источнику высшего ранга. Отбор идёт после объединения, иначе был бы учтён двойник внешнего отказа из АСУ-Ш-2.
-- ru row: отказ, учтённый или нет
-- updated by: object
{% from '_macros/events.sql' import unobserved %}
WITH records AS (FROM {{ sliced('failure_links') }} JOIN {{ sliced('failure_records') }} USING (record_id, object)),
merged AS (
    SELECT
        failure_id,
        min(started_at) AS started_at,
        CASE WHEN count(ended_at) > 0 THEN max(coalesce(ended_at, started_at)) END AS ended_at,
        concat_ws(
            ','
            {%- for source in sources('failures', 'monitoring') %}, max(source) FILTER (source = '{{ source.name }}'){% endfor %}
        ) AS sources,
        string_agg(source || ':' || id, ', ' ORDER BY source_rank, record_id) AS ids,
        count(*) AS records,
        min(category) FILTER (NOT automatic) <> max(category) FILTER (NOT automatic) AS categories_differ,
        -- arg_min passes over the records in which its first argument is empty.
        {%- for name in remarks %}
        arg_min({{ name }}, (source_rank, record_id)) AS {{ name }},
        {%- endfor %}
        arg_min(cause, (source_rank, record_id)) AS cause,
        arg_min(event_kind, (source_rank, record_id)) AS event_kind,
        arg_min(ours, (source_rank, record_id)) AS ours,
        bool_or(safety_violation) AS safety_violation
    FROM records
    GROUP BY failure_id
),
spellings AS (  -- "Стрелка №12" and "стрелка 12" are one device, which takes its commonest spelling at all objects
    FROM {% call sliced() %}
        WITH as_written AS (
            SELECT object, failure_id, arg_min(device, (source_rank, record_id)) AS written
            FROM {{ ref('failure_links') }} JOIN {{ ref('failure_records') }} USING (record_id, object)
            GROUP BY object, failure_id
        ),
        commonest AS (
            SELECT written, first(written) OVER (
                PARTITION BY regexp_replace(replace(lower(written), 'ё', 'е'), '[\s№]', '', 'g')
                ORDER BY count(*) DESC, written
            ) AS device
            FROM as_written
            GROUP BY written
        )
        SELECT object, failure_id, device FROM as_written JOIN commonest USING (written)
    {% endcall %}
)
SELECT
    failure_id, lead.object, merged.started_at, merged.ended_at, lead.category,
    spellings.device, merged.{{ remarks | join(', merged.') }}, merged.cause, sources, ids, records,
    lead.source, lead.file, lead.sheet, lead.row,
    coalesce(categories_differ, false) AS categories_differ,
    coalesce(merged.safety_violation, false) AS safety_violation,
    CASE
        WHEN merged.event_kind <> 'failure' THEN 'not_equipment'
        WHEN merged.cause NOT IN ('operational', 'manufacturing', 'design', 'degradation') THEN 'external_cause'
        WHEN NOT merged.ours THEN 'other_service'
        ELSE {{ unobserved('merged.started_at', 'life', 'failures_from') }}
    END AS dropped
FROM merged
JOIN {{ sliced('failure_records') }} AS lead ON lead.record_id = merged.failure_id
JOIN {{ ref('objects') }} AS life USING (object)
LEFT JOIN spellings USING (object, failure_id)
CROSS JOIN {{ ref('observation_starts') }}
