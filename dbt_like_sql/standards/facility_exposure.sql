-- The work and the hours of each observed phase. A period of work that straddles a modernisation or the declared
-- start is split by time. Downtime is the part of the phase that any stop covers, so stops that overlap count once.
{% from '_macros/facilities.sql' import exposure with context %}
{{ exposure(ref('facility_phases'), 'object, phase') }}
