-- The norms that the user gives for track and power supply. Where several files give the same one, the file whose
-- name sorts last supplies it.
-- ru: Нормы для пути и электроснабжения, заданные пользователем. Если норма есть в нескольких файлах, берётся файл, имя
-- которого последнее по алфавиту.
-- ru row: норма для пути или электроснабжения
-- part of: facility_row_fates, facility_verdicts
FROM {{ ref('raw_facility_norms') }}
QUALIFY row_number() OVER (PARTITION BY indicator, kind, unit, object, year, per_km ORDER BY file DESC, sheet, row) = 1
