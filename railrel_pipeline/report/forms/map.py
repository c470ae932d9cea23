"""The risk map (figure 4.4): which points each object joins. The page lays them out."""

import pyarrow as pa

from railrel_pipeline.cells.text import name_key
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report.parts import Form


def _ends(con: Connection) -> pa.Table:
    """One row per object, in order. A station is the point of its own number, and so is a span's end of that name.

    Any other end gets a number past those of the objects. A span without two different ends stands alone as a point.
    """
    objects = con.sql("SELECT object, kind FROM report_objects ORDER BY object_id").fetchall()
    points = {name_key(name): i for i, (name, kind) in enumerate(objects) if kind == "station"}
    starts, ends = list(range(len(objects))), list(range(len(objects)))
    for i, (name, kind) in enumerate(objects):
        if kind == "span" and ":" in name:
            first, *_, last = name_key(name).split(":")
            starts[i], ends[i] = (points.setdefault(key, len(objects) + len(points)) for key in (first, last))
    return pa.table({"start": pa.array(starts, pa.int64()), "end": pa.array(ends, pa.int64())})


FORM = Form(order=60, tables={"map_ends": _ends})
