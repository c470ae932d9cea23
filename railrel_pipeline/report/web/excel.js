// Writes rows as an XLSX workbook of one sheet. Each cell has its type, so Excel takes no name for a formula or a date.

import { sum } from "./lists.js";

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml";
/** Places in the list `cellXfs` below. The formats of numbers follow them. */
const STYLE = { text: 1, heading: 2, moment: 3, note: 4, numbers: 5 };
/** Excel holds 32,767 characters in a cell, and shows a row up to 409 points high. */
const [LONGEST_TEXT, TALLEST_ROW] = [32_000, 409];
/** The notes are wrapped to about this many characters. Past so many lines they would fill the window if frozen. */
const [NOTE_WIDTH, MOST_FROZEN_LINES] = [130, 8];
/** Excel's number for 1 January 1970. */
const EPOCH_DAY = 25569;

const relationships = (...targets) =>
  `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${targets
    .map(([type, target], i) => `<Relationship Id="rId${i + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`)
    .join("")}</Relationships>`;

const FIXED_PARTS = {
  "[Content_Types].xml": `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
    <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
    <Override PartName="/xl/workbook.xml" ContentType="${TYPES}.sheet.main+xml"/>
    <Override PartName="/xl/styles.xml" ContentType="${TYPES}.styles+xml"/>
    <Override PartName="/xl/worksheets/sheet1.xml" ContentType="${TYPES}.worksheet+xml"/></Types>`,
  "_rels/.rels": relationships(["officeDocument", "xl/workbook.xml"]),
  "xl/_rels/workbook.xml.rels": relationships(["worksheet", "worksheets/sheet1.xml"], ["styles", "styles.xml"]),
  "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONS}">
    <sheets><sheet name="railrel" sheetId="1" r:id="rId1"/></sheets></workbook>`,
};

function stylesXml(formats) {
  const codes = ["dd\\.mm\\.yyyy\\ hh:mm", ...formats];
  const declared = codes.map((code, i) => `<numFmt numFmtId="${164 + i}" formatCode="${code}"/>`);
  const [moment, ...numbers] = codes.map((_, i) => `<xf numFmtId="${164 + i}" applyNumberFormat="1"/>`);
  const wrapped = '<alignment vertical="top" wrapText="1"/>';
  return `<styleSheet ${MAIN}><numFmts count="${codes.length}">${declared.join("")}</numFmts>
    <fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
      <font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
    <fills count="2"><fill><patternFill patternType="none"/></fill>
      <fill><patternFill patternType="gray125"/></fill></fills>
    <borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
    <cellXfs count="${STYLE.numbers + numbers.length}"><xf/><xf numFmtId="49" applyNumberFormat="1"/>
      <xf fontId="1" applyFont="1" applyAlignment="1">${wrapped}</xf>${moment}
      <xf applyAlignment="1">${wrapped}</xf>${numbers.join("")}</cellXfs>
    <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`;
}

/** Invisible marks that say where a line may break on the screen. */
const LINE_BREAK_HINTS = /[\u00ad\u2060]/g;

/** XML cannot hold most control characters. Excel reads _x001F_ as one, so such text has its underscore written so. */
const escaped = (text) =>
  text
    .replace(LINE_BREAK_HINTS, "")
    .slice(0, LONGEST_TEXT)
    .replace(/(?![\t\n\r])[\p{Cc}\ufffe\uffff]/gu, "\ufffd")
    .replace(/_(?=x[\da-f]{4}_)/gi, "_x005F_")
    .replace(/[&<>]/g, (found) => `&#${found.charCodeAt(0)};`);

const columnName = (i) => (i < 26 ? "" : columnName(Math.floor(i / 26) - 1)) + String.fromCharCode(65 + (i % 26));

/** `formats` gathers the formats of numbers that the sheet uses. */
function cellXml(cell, place, textStyle, formats) {
  const { value = cell, format } = cell ?? {};
  if (format) {
    if (!formats.includes(format)) formats.push(format);
    return `<c r="${place}" s="${STYLE.numbers + formats.indexOf(format)}"><v>${value}</v></c>`;
  }
  if (value instanceof Date) return `<c r="${place}" s="${STYLE.moment}"><v>${value / 86_400_000 + EPOCH_DAY}</v></c>`;
  if (Number.isFinite(value)) return `<c r="${place}"><v>${value}</v></c>`;
  if (typeof value !== "string" || !value) return "";
  return `<c r="${place}" s="${textStyle}" t="inlineStr"><is><t xml:space="preserve">${escaped(value)}</t></is></c>`;
}

function sheetXml(notes, headings, rows, formats) {
  const top = notes.length + 1;
  const widths = headings.map((_, k) => {
    const longest = rows.reduce((most, cells) => Math.max(most, cells[k]?.length ?? 0), 14);
    return Math.min(longest + 3, 60);
  });
  let [spanned, noteWidth] = [0, 0];
  while (noteWidth < NOTE_WIDTH) noteWidth += widths[spanned++] ?? 9;
  const heights = notes.map((text) => sum(text.split("\n"), (line) => Math.ceil((1.1 * line.length) / noteWidth) || 1));
  const lines = [...notes.map((text) => [text]), headings, ...rows].map((cells, i) => {
    const style = i + 1 < top ? STYLE.note : i + 1 === top ? STYLE.heading : STYLE.text;
    const height = i + 1 < top ? ` ht="${Math.min(15 * heights[i] + 3, TALLEST_ROW)}" customHeight="1"` : "";
    const written = cells.map((cell, k) => cellXml(cell, columnName(k) + (i + 1), style, formats));
    return `<row r="${i + 1}"${height}>${written.join("")}</row>`;
  });
  const columns = widths.map((width, k) => `<col min="${k + 1}" max="${k + 1}" width="${width}" customWidth="1"/>`);
  const merged = notes.map((_, i) => `<mergeCell ref="A${i + 1}:${columnName(spanned - 1)}${i + 1}"/>`);
  const pane = `<pane ySplit="${top}" topLeftCell="A${top + 1}" activePane="bottomLeft" state="frozen"/>`;
  return `<worksheet ${MAIN}><sheetViews>
    <sheetView workbookViewId="0">${sum(heights) > MOST_FROZEN_LINES ? "" : pane}</sheetView></sheetViews>
    <cols>${columns.join("")}</cols><sheetData>${lines.join("")}</sheetData>
    <mergeCells>${merged.join("")}</mergeCells></worksheet>`;
}

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});
const crc32 = (bytes) => ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), ~0);

const two = (value) => [value & 255, (value >>> 8) & 255];
const four = (value) => [...two(value), ...two(value >>> 16)];
const SIGNATURES = { file: four(0x04034b50), entry: four(0x02014b50), end: four(0x06054b50) };

/** A ZIP archive without compression. Its files are dated 1 January 1980, the format's earliest day. */
function zipped(files) {
  const [contents, directory] = [[], []];
  let offset = 0;
  for (const [path, text] of Object.entries(files)) {
    const [name, bytes] = [path, `<?xml version="1.0" encoding="UTF-8"?>${text}`].map((part) =>
      new TextEncoder().encode(part),
    );
    const [version, flags, method, time, date] = [20, 0, 0, 0, 0b0000000_0001_00001].map(two);
    const sizes = [crc32(bytes), bytes.length, bytes.length].flatMap(four);
    const described = [version, flags, method, time, date, sizes, two(name.length), two(0)].flat();
    const header = Uint8Array.of(...SIGNATURES.file, ...described, ...name);
    const noCommentOrAttributes = new Array(10).fill(0);
    directory.push(...SIGNATURES.entry, ...version, ...described, ...noCommentOrAttributes, ...four(offset), ...name);
    contents.push(header, bytes);
    offset += header.length + bytes.length;
  }
  const count = two(Object.keys(files).length);
  const end = [SIGNATURES.end, four(0), count, count, four(directory.length), four(offset), two(0)].flat();
  return new Blob([...contents, Uint8Array.from([...directory, ...end])], { type: `${TYPES}.sheet` });
}

/** `notes` stand above the headings. A cell is text, a number, { value, format }, a Date read as UTC, or null. */
export function workbook(notes, headings, rows) {
  const formats = [];
  const sheet = sheetXml(notes, headings, rows, formats);
  return zipped({ ...FIXED_PARTS, "xl/styles.xml": stylesXml(formats), "xl/worksheets/sheet1.xml": sheet });
}
