"""A synthetic project of 2015–2017 whose register changes around the new year.

Twenty quiet objects fail once a year. All the others but New fail twice a month: a relay on the 5th, which costs one
train-hour, and a cable on the 20th, which costs three.
The cables of the mended objects stop failing in July 2016.
"""

from tests.helpers.cases import REGISTERED, table

AS_OF = "2017-12-01"
_ROWS = {
    "Worn": [{"commissioned": "1980-01-01"}],
    "Overhauled": [{"overhauled": "2017-11-20"}],
    "Re-equipped": [{}, {"valid_from": "2017-12-20", "commissioned": "2017-12-20"}],
    "Entered late": [{"commissioned": "1980-01-01"}, {"valid_from": "2018-01-01", "commissioned": "2017-11-25"}],
    "Midsummer": [{"overhauled": "2017-06-10"}],
    "Renewed in 2016": [{"overhauled": "2016-03-01"}],
    "Due in spring": [{}, {"valid_from": "2018-04-01", "commissioned": "2018-04-01"}],
    "Closing": [{"decommissioned": "2018-01-15"}],
    "Moving": [{}, {"valid_from": "2018-01-01", "unit": "West"}],
    "Moving in March": [{}, {"valid_from": "2018-03-01", "unit": "West"}],
    "Moving in November": [{}, {"valid_from": "2018-11-01", "unit": "West"}],
}
_EMPTY = dict.fromkeys(("valid_from", "commissioned", "decommissioned", "overhauled"), "")
_MENDED = {f"Mended {i}": [{}] for i in range(4)}
_ACTIONS = """object,description,kind,device,due_on,done_on,cost
Worn,Paint the hut,painting,,2018-05-01,,1000
Worn,Lay a cable,new cable,,2017-10-01,,1000
Worn,Change the relay,,Relay,2018-05-01,,1000
Moving,Look into it,,,2018-05-01,,
Closing,Rebuild it,,,2018-01-10,,1000
Midsummer,Mend the fence,new cable,fence,2018-05-01,,90000
"""
_ACTIONS += "".join(f"{name},Lay a cable,new cable,,,2016-06-30,\n" for name in _MENDED)
_ACTIONS += "".join(f"{name},Paint the hut,painting,,,2016-06-30,\n" for name in ("Moving", "Moving in March"))


def put(box, delays=True):
    quiet = {f"Quiet {i}": [{"unit": "West" if i % 2 else "East"}] for i in range(20)}
    rows = {**_ROWS, **_MENDED, **quiet, "New": [{"commissioned": AS_OF}]}
    register = [{"object": name, **REGISTERED, "unit": "East", **_EMPTY, **row} for name in rows for row in rows[name]]
    for row in register:  # The busier a line, the fewer failures it is allowed.
        row["train_pairs"] = 24 if row["object"] in quiet else 72
    box.put("objects", table(register), "synthetic.csv")
    months = [f"{year}-{month:02}" for year in (2015, 2016, 2017) for month in range(1, 13)][:-1]
    failures = [(name, f"{month}-05 10:00", "relay", 1) for name in _ROWS | _MENDED for month in months]
    failures += [(name, f"{month}-20 10:00", "cable", 3) for name in _ROWS for month in months]
    failures += [(name, f"{month}-20 10:00", "cable", 3) for name in _MENDED for month in months[:18]]
    failures += [
        (name, f"{month}-12 10:00", "relay", 1) for i, name in enumerate(quiet) for month in months[i % 11 :: 12]
    ]
    lines = [f"{name},{at},1,2,{device}" for name, at, device, _ in failures]
    box.put("kasant", "\n".join(["object,started_at,duration_h,category,device", *lines]), "synthetic.csv")
    box.write("reference/actions.csv", _ACTIONS)
    if delays:
        lines = [f"{name},{at},101,{loss}" for name, at, _, loss in failures]
        box.put("kasant_delays", "\n".join(["object,started_at,train,delay_h", *lines]), "synthetic.csv")
    return box
