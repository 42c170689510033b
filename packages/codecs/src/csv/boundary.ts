import { isSimple, lastBreakOutsideQuotes } from "./kernel.ts";
import { CR, LF, NONE, type Syntax } from "./syntax.ts";
import { tokenize } from "./tokenize.ts";

/** A place is sought from so far back that a whole record most likely follows it, among so many quotes. */
const LOOK_BACK = { leastBytes: 4096, mostQuotes: 256 };

/**
 * Where bytes that start at a record can be cut, near their end, without cutting a record. 0 if nowhere. One thread
 * does this for the whole file, so it looks only at quotes where it can.
 */
export function lastBoundary(bytes: Buffer, syntax: Syntax): number {
  const { quote, multiLine } = syntax;
  // A final CR may be half of a CRLF.
  const last = afterBreak(bytes, bytes.length - (bytes.at(-1) === CR ? 1 : 0));
  if (!multiLine || quote === NONE || !bytes.includes(quote)) return last;
  if (isSimple(syntax)) {
    const from = afterQuotes(bytes, last, syntax);
    const found = from > 0 ? lastBreakOutsideQuotes(bytes.subarray(from), last - from, syntax) : 0;
    return found > 0 ? from + found : lastBreakOutsideQuotes(bytes, last, syntax);
  }
  const grid = tokenize(bytes, syntax);
  return grid.records === 0 ? last : grid.startOf(grid.records - 1);
}

/**
 * A place not far before `end` that is surely outside quotes, or 0. A lone quote after an ordinary character either closes
 * quotes or is text outside them, so the place after it is one.
 */
function afterQuotes(bytes: Buffer, end: number, { quote, escape: escaper, delimiter }: Syntax): number {
  const special = [quote, escaper, LF, CR, ...delimiter];
  let at = end - LOOK_BACK.leastBytes;
  for (let tried = 0; tried < LOOK_BACK.mostQuotes && at > 1; tried++) {
    at = bytes.lastIndexOf(quote, at - 1);
    if (at > 0 && bytes[at + 1] !== quote && !special.some((byte) => byte === bytes[at - 1])) return at + 1;
  }
  return 0;
}

/** Past the last line break before `end`, or 0. */
function afterBreak(bytes: Buffer, end: number): number {
  for (let at = end; at > 0; at--) if (bytes[at - 1] === LF || bytes[at - 1] === CR) return at;
  return 0;
}
