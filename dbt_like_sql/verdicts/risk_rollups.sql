-- How many objects of each section, unit, railway and the network stand at each level of risk.
-- ru: Сколько объектов каждого участка, дистанции, дороги и сети находится на каждом уровне риска.
-- ru row: период, уровень управления и уровень риска
-- updated by: period
{% from '_macros/scopes.sql' import counted_by_scope with context %}
{% set placed %}(SELECT period, object, level FROM {{ sliced('risks') }} WHERE level IS NOT NULL){% endset %}
{{ counted_by_scope(placed, 'level') }}
