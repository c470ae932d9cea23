-- The objects whose service has a known start or end. Most have neither, which keeps a join to millions of rows small.
SELECT object, commissioned, decommissioned
FROM {{ ref('objects') }}
WHERE commissioned IS NOT NULL OR decommissioned IS NOT NULL
