"""The exports of the six systems that record failures, delays, pre-failures and deviations.

One more line here gives a new source its inbox folder, template, raw table, settings and place in every stage and
report. Ranks are those of table 2.1: where sources disagree, the lowest number wins.
"""

from railrel_pipeline.catalog.event_kinds import delay_log, deviation_log, failure_log, monitoring_log

SOURCES = [
    failure_log("kasant", "КАСАНТ", rank=1, formula="Zo2 (2.8)"),
    failure_log("asu_sh2", "АСУ-Ш-2", rank=2, formula="Zo1 (2.10)", with_causes=False),
    delay_log("kasant_delays", "КАСАНТ", rank=1, formula="R2 (2.9)", failures_in="kasant"),
    delay_log("asu_sh2_delays", "АСУ-Ш-2", rank=2, formula="R1 (2.11)", failures_in="asu_sh2"),
    delay_log("kasat", "КАСАТ", rank=3, formula="R3 (2.3)"),
    monitoring_log("stdm", "СТДМ", rank=3, formula="Zo3 (2.12), Zn3 (2.13)"),
    deviation_log("ek_asui", "ЕК АСУИ", rank=1, formula="Zз5 (2.14)"),
    deviation_log("as_kmo", "АС КМО", rank=2, formula="Zз6 (2.14)"),
]
