-- The work and the hours of each observed phase. A period of work that straddles a modernisation or the declared
-- start is split by time. Downtime is the part of the phase that any stop covers, so stops that overlap count once.
-- ru: Наработка и часы каждого этапа наблюдения. Период наработки, захватывающий модернизацию или начало учёта, делится
-- пропорционально времени. Перекрывающиеся простои учитываются один раз.
-- ru row: объект и этап наблюдения
{% from '_macros/facilities.sql' import exposure with context %}
{{ exposure(ref('facility_phases'), 'object, phase') }}
