-- What each object, and each kind, did while it was observed. Kinds are never added up, so neither are their units.
{% from '_macros/facilities.sql' import counted_events, total, planned_totals with context %}
WITH facts AS (
    SELECT object, kind FROM {{ ref('facilities') }}
    UNION ALL BY NAME
    SELECT e.*, kind FROM {{ ref('facility_exposure') }} AS e JOIN {{ ref('facilities') }} USING (object)
    UNION ALL BY NAME
    ({{ counted_events() }})
)
SELECT
    if(object IS NULL, 'kind', 'object') AS scope, object, kind,
    count(DISTINCT object) FILTER (hours > 0) AS objects,
    {%- for prefix, phase in [('', 'true'), ('new_', "phase = 'new'"), ('modernised_', "phase = 'modernised'")] %}
    {%- for column in ['hours', 'up_h', 'work'] %}
    {{ total('facts.' ~ column, phase) }} AS {{ prefix }}{{ column }},
    {%- endfor %}
    count(*) FILTER (event = 'failure' AND {{ phase }}) AS {{ prefix }}failures,
    count(*) FILTER (event = 'failure' AND in_work AND {{ phase }}) AS {{ prefix }}failures_in_work,
    {%- endfor %}
    {{ total('work_h') }} AS work_h,
    {{ total('failure_downtime_h') }} AS failure_downtime_h,
    count(duration_h) FILTER (event = 'failure') AS timed_failures,
    {{ total('duration_h', "event = 'failure'") }} AS failure_h,
    {{ total('least(coalesce(waiting_h, 0), duration_h)', 'duration_h IS NOT NULL') }} AS waiting_h,
    count(*) FILTER (event = 'failure' AND facts.dangerous IS NULL) AS unflagged,
    count(*) FILTER (facts.dangerous) AS dangerous,
    count(*) FILTER (facts.dangerous AND in_work) AS dangerous_in_work,
    count(duration_h) FILTER (facts.dangerous) AS timed_dangerous,
    {{ total('duration_h', 'facts.dangerous') }} AS dangerous_h,
    count(*) FILTER (event = 'prefailure') AS prefailures,
    count(*) FILTER (event = 'prefailure' AND in_work) AS prefailures_in_work,
    count(check_h) AS checks,
    {{ total('check_h') }} AS check_h,
    {{ planned_totals('maintenance') }},
    {{ planned_totals('planned_repair') }},
    {%- for log, source in [('failure', 'failures'), ('prefailure', 'prefailures'), ('maintenance', 'maintenance')] %}
    EXISTS (FROM {{ ref('input_files') }} WHERE source = 'facility_{{ source }}') AS has_{{ log }}_log,
    {%- endfor %}
FROM facts
GROUP BY kind, ROLLUP (object)
