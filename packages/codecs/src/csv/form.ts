// Finds from the start of a file how it is laid out.
import { SluiceError } from "@sluice/core";
import { lastBoundary } from "./boundary.ts";
import { type CsvOptions, characterOf, delimiterOf } from "./options.ts";
import { bitsOf, CAN, COMMA_SHIFT } from "./survey.ts";
import { CR, CSV_LIMITS, lineEnd, nextLine, type Syntax } from "./syntax.ts";
import { type Grid, tokenize } from "./tokenize.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_RECORDS = 200;
const MAX_TITLES = 20;
const NUMBER = (CAN.double | CAN.bigint) * (1 + (1 << COMMA_SHIFT));

export interface Layout {
  readonly syntax: Syntax;
  readonly lineEnd: string;
  /** The fields of the first row below any title. */
  readonly firstRow: readonly string[];
  /** That row as it stands in the file. */
  readonly firstText: string;
  readonly firstLine: number;
  /** Whether that row is of a kind with those below it, and so may be no header. */
  readonly startsWithData: boolean;
  readonly titles: readonly string[];
  readonly trailingSeparator: boolean;
  /** Where that row starts, and where the one after it does: the offset, and the line from 1. */
  readonly starts: readonly [first: Start, second: Start];
}

export interface Start {
  readonly offset: number;
  readonly line: number;
}

interface Trial {
  readonly syntax: Syntax;
  readonly grid: Grid;
  /** The first record that is no title. */
  readonly first: number;
  readonly width: number;
  /** The share of the records from there on that are well formed. */
  readonly fit: number;
}

/** `head` is all of the file if `whole`. Gives nothing if it needs to see more. */
export function detectLayout(head: Buffer, whole: boolean, options: CsvOptions, origin: string): Layout | undefined {
  const asSpark = options.conventions === "spark";
  let [offset, line] = [0, 1];
  const passLine = (): void => {
    [offset, line] = [nextLine(head, lineEnd(head, offset)), line + 1];
  };
  const declared = asSpark
    ? undefined
    : /^"?sep=(.)"?\1*$/i.exec(head.toString("utf8", 0, Math.min(lineEnd(head, 0), 200)))?.[1];
  if (declared !== undefined) passLine();
  while (line <= (options.skipRows ?? 0) && offset < head.length) passLine();
  const body = head.subarray(offset);
  const attempt = (delimiter: string, changes: Partial<Syntax> = {}): Trial => {
    const syntax = { ...syntaxOf(options, delimiter), ...changes };
    const grid = tokenize(whole ? body : body.subarray(0, lastBoundary(body, syntax)), syntax, SAMPLE_RECORDS);
    const first = asSpark || options.skipRows !== undefined || options.header === false ? 0 : titleCount(grid);
    const width = grid.records === 0 ? 0 : grid.widthOf(first);
    const records = Array.from({ length: grid.records - first }, (_, at) => first + at);
    const fitting = records.filter(
      (record) => !grid.faults.has(record) && (grid.widthOf(record) === width || endsInSeparator(grid, record, width)),
    );
    return { syntax, grid, first, width, fit: fitting.length / (records.length || 1) };
  };
  const refined = (delimiter: string): Trial => {
    let best = attempt(delimiter);
    if (asSpark) return best;
    if (options.ignoreLeadingWhiteSpace === undefined && isSpacedOut(best))
      best = attempt(delimiter, { trimStart: true });
    if (options.escape !== undefined || best.grid.faults.size === 0) return best;
    const slashed = attempt(delimiter, { trimStart: best.syntax.trimStart, escape: 0x5c });
    return slashed.grid.faults.size === 0 && slashed.fit === 1 ? slashed : best;
  };
  const given = options.sep === undefined ? (declared ?? (asSpark ? "," : undefined)) : delimiterOf(options.sep);
  const { syntax, grid, first, width } =
    given === undefined ? likeliest(DELIMITERS.map(refined), origin) : refined(given);
  if (!whole && grid.records < first + 2 && head.length <= CSV_LIMITS.recordBytes) return undefined;

  const place = { file: origin, line: line + grid.lineOf(first) };
  if (!whole && grid.records === 0) throw tooLong(place);
  if (width > CSV_LIMITS.columns)
    throw new SluiceError("data", `the row has more than the limit of ${CSV_LIMITS.columns} columns`, { place });
  if (grid.bytesOf(first).includes(0) && !syntax.delimiter.includes(0)) {
    throw new SluiceError("data", "this is not text", {
      place,
      remedy: "Check the file's format, or name its encoding with the option encoding.",
    });
  }
  const fault = (options.header ?? !asSpark) ? grid.faults.get(first) : undefined;
  if (fault !== undefined)
    throw new SluiceError("data", `malformed CSV header: ${fault}`, {
      place,
      remedy: "Correct the file, or set the options sep, quote and escape.",
    });
  const row = grid.bytesOf(first);
  const rowEnd = grid.startOf(first) + row.length;
  const below = Array.from({ length: Math.max(grid.records - first - 1, 0) }, (_, at) => first + 1 + at);
  return {
    syntax: { ...syntax, carriageReturns: body[rowEnd] === CR },
    lineEnd: body.toString("latin1", rowEnd, nextLine(body, rowEnd)) || "\n",
    firstRow: grid.records === 0 ? [] : grid.textsOf(first),
    firstText: row.toString(),
    firstLine: place.line,
    startsWithData:
      grid.records > 0 &&
      isLikeThoseBelow(
        grid.textsOf(first),
        below.map((record) => grid.textsOf(record)),
      ),
    titles: Array.from({ length: first }, (_, record) => grid.bytesOf(record).toString()),
    trailingSeparator: !asSpark && below.length > 1 && below.every((record) => endsInSeparator(grid, record, width)),
    starts: [
      { offset: offset + grid.startOf(first), line: place.line },
      { offset: offset + nextLine(body, rowEnd), line: place.line + row.toString("latin1").split(/\r\n?|\n/).length },
    ],
  };
}

export function tooLong(place: { readonly file: string; readonly line: number }): SluiceError {
  return new SluiceError("data", `this row is longer than the limit of ${CSV_LIMITS.recordBytes >> 20} MiB`, {
    place,
    remedy: "Look for a quote that is never closed.",
  });
}

function syntaxOf(options: CsvOptions, delimiter: string): Syntax {
  const asSpark = options.conventions === "spark";
  const quote = characterOf("quote", options.quote ?? '"');
  return {
    delimiter: new Uint8Array(Buffer.from(delimiter)),
    quote,
    escape: characterOf("escape", options.escape ?? (asSpark ? "\\" : (options.quote ?? '"'))),
    comment: characterOf("comment", options.comment ?? ""),
    multiLine: options.multiLine ?? !asSpark,
    carriageReturns: false,
    trimStart: options.ignoreLeadingWhiteSpace ?? false,
    trimEnd: options.ignoreTrailingWhiteSpace ?? false,
    asSpark,
  };
}

/** The delimiter that makes the most regular table of several columns, and then the widest. */
function likeliest(trials: readonly Trial[], origin: string): Trial {
  // A header of one field is a table of one column, unless the rows bear another delimiter out.
  const tables = trials.filter(({ width, grid, first }) => width > 1 && !grid.faults.has(first));
  const score = ({ fit, grid, first }: Trial): number => (fit * (grid.records - first)) / grid.records;
  const [best, next] = tables.sort((a, b) => score(b) - score(a) || b.width - a.width);
  if (best && next && score(best) === score(next) && best.width === next.width) {
    const [one, other] = [best, next].map(({ syntax }) => JSON.stringify(Buffer.from(syntax.delimiter).toString()));
    throw new SluiceError("data", `the separator is ambiguous: it could be ${one} or ${other}`, {
      place: { file: origin, line: 1 },
      remedy: "Set the option sep.",
    });
  }
  const [fallback] = trials;
  if (fallback === undefined) throw new SluiceError("internal", "no delimiter was tried");
  return best ?? fallback;
}

function endsInSeparator(grid: Grid, record: number, width: number): boolean {
  return width > 1 && grid.widthOf(record) === width + 1 && grid.textsOf(record).at(-1) === "";
}

/** As in `a, b, c`. */
function isSpacedOut({ grid, first, width }: Trial): boolean {
  const spaced = (record: number): boolean =>
    grid
      .textsOf(record)
      .slice(1)
      .every((text) => text === "" || text.startsWith(" "));
  return (
    width > 1 &&
    grid.records > first + 1 &&
    spaced(first) &&
    spaced(first + 1) &&
    /\s/.test(grid.bytesOf(first + 1).toString())
  );
}

function kindOf(text: string): "empty" | "number" | "time" | "flag" | "text" {
  if (text.trim() === "") return "empty";
  const bits = bitsOf(text.trim(), { parsers: undefined, notFinite: new Map(), nullValue: "" });
  if (/^\s*\d+\s*$/.test(text) || (bits & NUMBER && /\d/.test(text))) return "number";
  return bits & (CAN.dmy | CAN.mdy | CAN.shortYear) ? "time" : bits & CAN.boolean ? "flag" : "text";
}

/** Titles are rows that fill far less than the table's width, above a row of names that fills it. */
function titleCount(grid: Grid): number {
  const reachOf = (record: number): number => grid.textsOf(record).findLastIndex((text) => text.trim() !== "") + 1;
  for (let header = 1, widest = reachOf(0); header <= MAX_TITLES && header < grid.records; header++) {
    const [reach, kinds] = [reachOf(header), grid.textsOf(header).map(kindOf)];
    const apart = grid.lineOf(header) > grid.lineOf(header - 1) + 1;
    const isNames =
      kinds.slice(1, reach).every((kind) => kind === "text") && ["text", "empty"].includes(kinds[0] ?? "");
    const bornOut = header + 1 < grid.records ? grid.widthOf(header + 1) >= reach : apart;
    if (reach > widest && (widest * 2 <= reach || apart) && isNames && bornOut) {
      const wider = header + 1 < grid.records && reachOf(header + 1) >= 2 * reach;
      // One bare word over rows of nothing but text is as likely the header of a single column.
      const heading = !apart && /^[\p{L}\d_]+$/u.test(grid.bytesOf(0).toString()) && header === 1;
      if (heading && grid.textsOf(2).every((text) => ["text", "empty"].includes(kindOf(text)))) return 0;
      if (!wider) return header;
    }
    widest = Math.max(widest, reach);
  }
  return 0;
}

function isLikeThoseBelow(row: readonly string[], below: readonly (readonly string[])[]): boolean {
  const verdicts = row.flatMap((text, at) => {
    const [own, kinds] = [kindOf(text), new Set(below.map((each) => kindOf(each[at] ?? "")))];
    kinds.delete("empty");
    if (own === "empty" || kinds.has("text")) return [];
    return kinds.size === 0 && own === "text" ? [] : [own !== "text"];
  });
  return verdicts.length > 0 && verdicts.every(Boolean);
}
