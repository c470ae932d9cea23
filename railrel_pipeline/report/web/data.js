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
    this.columns ??= this.names.map((name) => this.column(name));
    for (let k = 0; k < this.names.length; k++) {
      const value = this.columns[k][i];
      row[this.names[k]] = Number.isNaN(value) ? null : value;
    }
    return row;
  }

  rows() {
    return this.where({});
  }

  /** The rows that hold all these values: where({ norm_year: 2017, line_group: "3" }). */
  where(values) {
    let positions = null;
    for (const [name, value] of Object.entries(values)) {
      const [column, kept] = [this.column(name), []];
      for (let k = 0; k < (positions ?? this).length; k++) {
        const i = positions ? positions[k] : k;
        if (column[i] === value || (value === null && Number.isNaN(column[i]))) kept.push(i);
      }
      positions = kept;
    }
    return positions?.map((i) => this.row(i)) ?? Array.from({ length: this.length }, (_, i) => this.row(i));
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
