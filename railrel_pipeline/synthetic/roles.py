"""What a generated event is. A false alarm is known to СТДМ alone; of an unrecorded one there are only КАСАТ delays."""

COUNTED, EXTERNAL, NOT_A_FAILURE, FALSE_ALARM, UNRECORDED = range(5)
