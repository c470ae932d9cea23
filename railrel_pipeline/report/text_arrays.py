"""Build the lines of a file a column at a time, as a loop over cells would take seconds."""

import pyarrow as pa
import pyarrow.compute as pc


def joined(*parts: pa.Array | str, separator: str = "") -> pa.Array:
    """Row by row; empty where any part is."""
    return pc.binary_join_element_wise(*parts, separator)


def as_bytes(lines: pa.Array) -> bytes:
    """All of the strings, end to end."""
    whole = pa.ListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(whole, "")[0].as_buffer().to_pybytes()
