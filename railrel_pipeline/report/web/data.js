// Reads the block that pack.py writes. An empty value is null; a moment is milliseconds, to be read as UTC.

class DataTable {
  constructor({ length, columns }, array) {
    this.length = length;
    this.packed = columns;
    this.names = Object.keys(columns);
    this.array = array;
    this.unpacked = {};
  }

  /** A whole column. In a column of numbers, empty is NaN. */
  column(name) {
    return (this.unpacked[name] ??= this.unpack(this.packed[name]));
  }

  unpack({ values, steps, codes, words, reals }) {
    if (values) return this.array(values);
    const stored = this.array(steps ?? codes);
    const column = words ? new Array(this.length) : new Float64Array(this.length);
    const dictionary = words ?? (reals && this.array(reals));
    for (let i = 0, sum = 0; i < this.length; i++) column[i] = steps ? (sum += stored[i]) : dictionary[stored[i]];
    return column;
  }

  row(i) {
    const row = {};
    for (const name of this.names) {
      const value = this.column(name)[i];
      row[name] = Number.isNaN(value) ? null : value;
    }
    return row;
  }

  rows() {
    return this.where({});
  }

  /** The rows that hold all these values: where({ norm_year: 2017, line_group: "3" }). */
  where(values) {
    const wanted = Object.entries(values).map(([name, value]) => [this.column(name), value]);
    const holds = (cell, value) => cell === value || (value === null && Number.isNaN(cell));
    const rows = [];
    for (let i = 0; i < this.length; i++) {
      if (wanted.every(([column, value]) => holds(column[i], value))) rows.push(this.row(i));
    }
    return rows;
  }

  /** In a table sorted by its column `slot`: the position of that slot, or -1. */
  position(slot) {
    const slots = this.column("slot");
    let low = 0;
    for (let high = this.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (slots[middle] < slot) low = middle + 1;
      else high = middle;
    }
    return slots[low] === slot ? low : -1;
  }

  at(slot) {
    const i = this.position(slot);
    return i < 0 ? null : this.row(i);
  }
}

export const Data = {
  facts: null,
  tables: {},
  table: (name) => Data.tables[name],

  async load(base64) {
    const stream = new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("deflate"));
    const buffer = await new Response(stream).arrayBuffer();
    const size = new DataView(buffer).getUint32(0, true);
    const { tables, facts } = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, size)));
    const start = Math.ceil((4 + size) / 8) * 8;
    const types = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float64: Float64Array };
    const array = ([type, offset, length]) => new types[type](buffer, start + offset, length);
    for (const [name, table] of Object.entries(tables)) Data.tables[name] = new DataTable(table, array);
    Data.facts = facts;
  },
};

function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
