// Reads the block that pack.py writes. An empty value is null; a moment is milliseconds, to be read as UTC.

const TYPES = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float64: Float64Array };

function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The checksum that ends a zlib stream (RFC 1950). fflate does not check it. */
function adler32(bytes) {
  let [low, high] = [1, 0];
  for (let i = 0; i < bytes.length; i++) {
    low += bytes[i];
    if (low >= 65521) low -= 65521;
    high += low;
    if (high >= 65521) high -= 65521;
  }
  return high * 65536 + low;
}

/** Into `out`, where the size is known. A damaged file gives an error, and never other figures. */
function inflated(base64, out) {
  const stream = bytesOf(base64);
  const bytes = fflate.unzlibSync(stream, { out });
  if (adler32(bytes) !== new DataView(stream.buffer).getUint32(stream.length - 4))
    throw new Error("the data are damaged");
  return bytes;
}

const parsed = (base64) => JSON.parse(new TextDecoder().decode(inflated(base64)));

/** Whole numbers are stored by planes: the lowest byte of each, then the next. */
function arrayOf([type, length, base64]) {
  const array = new TYPES[type](length);
  if (!length) return array;
  const bytes = inflated(base64, new Uint8Array(array.byteLength));
  if (type === "float64") return new Float64Array(bytes.buffer);
  for (let plane = 0; plane < array.BYTES_PER_ELEMENT; plane++) {
    for (let i = 0; i < length; i++) array[i] |= bytes[plane * length + i] << (8 * plane);
  }
  return array;
}

/** A table, or a run of its rows. Each column is unpacked when it is first read. */
class Part {
  constructor({ length, last_slot, columns }) {
    this.length = length;
    this.lastSlot = last_slot;
    this.packed = columns;
    this.names = Object.keys(columns);
    this.unpacked = {};
  }

  column(name) {
    return (this.unpacked[name] ??= this.unpack(this.packed[name]));
  }

  unpack({ values, steps, codes, words, reals }) {
    if (values) return arrayOf(values);
    const stored = arrayOf(steps ?? codes);
    const column = words ? new Array(this.length) : new Float64Array(this.length);
    const dictionary = words ? parsed(words) : reals && arrayOf(reals);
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

  /** -1 if it has no such slot. */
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
}

class DataTable {
  constructor(parts) {
    this.parts = parts.map((part) => new Part(part));
    this.names = this.parts[0].names;
    this.length = this.parts.reduce((rows, part) => rows + part.length, 0);
  }

  /** A whole column. In a column of numbers, empty is NaN. */
  column(name) {
    if (this.parts.length === 1) return this.parts[0].column(name);
    return this.parts.flatMap((part) => Array.from(part.column(name)));
  }

  row(i) {
    const size = this.parts[0].length;
    return this.parts[Math.floor(i / size)].row(i % size);
  }

  rows() {
    return this.where({});
  }

  /** The rows that hold all these values: where({ norm_year: 2017, line_group: "3" }). */
  where(values) {
    return this.parts.flatMap((part) => part.where(values));
  }

  partOf(slot) {
    return this.parts.find((part) => slot <= part.lastSlot) ?? this.parts.at(-1);
  }

  /** In a table sorted by its column `slot`: the first row of that slot, or null. */
  at(slot) {
    const part = this.partOf(slot);
    const i = part.position(slot);
    return i < 0 ? null : part.row(i);
  }

  /** One value of that row, at far less cost; null if it is empty or there is no such row. */
  valueAt(slot, name) {
    const part = this.partOf(slot);
    const i = part.position(slot);
    const value = i < 0 ? null : part.column(name)[i];
    return Number.isNaN(value) ? null : value;
  }
}

const block = JSON.parse(document.getElementById("data").textContent);

export const Data = {
  facts: parsed(block.facts),
  tables: Object.fromEntries(Object.entries(block.tables).map(([name, table]) => [name, new DataTable(table)])),
  table: (name) => Data.tables[name],
};
