-- The line group (table 3.1) that each object is in on the as-of date.
-- ru: Группа линий (таблица 3.1), к которой объект относится на дату расчёта.
-- ru row: объект
{% from '_macros/register.sql' import with_line_group with context %}
SELECT object, line_class, line_group FROM ({{ with_line_group(ref('objects')) }})
