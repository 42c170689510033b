const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const END_OF_FILE = 0x1a;

@inline
function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

/** A bit for each of the 16 bytes at `at` that is a line break or one of the three others. */
@inline
function specials(at: usize, a: v128, b: v128, c: v128): i32 {
  const block = v128.load(at);
  const breaks = v128.or(i8x16.eq(block, i8x16.splat(<i8>LF)), i8x16.eq(block, i8x16.splat(<i8>CR)));
  return i8x16.bitmask(v128.or(v128.or(breaks, i8x16.eq(block, a)), v128.or(i8x16.eq(block, b), i8x16.eq(block, c))));
}

/** As `specials`, for 64 bytes. A loop over the bits of a longer block ends less often, which is hard to predict. */
@inline
function wideSpecials(at: usize, a: v128, b: v128, c: v128): u64 {
  const low = <u32>(specials(at, a, b, c) | (specials(at + 16, a, b, c) << 16));
  const high = <u32>(specials(at + 32, a, b, c) | (specials(at + 48, a, b, c) << 16));
  return <u64>low | (<u64>high << 32);
}

@inline
function mayStartEmptyRow(byte: i32, delimiter: i32): bool {
  return byte == delimiter || byte == SPACE || byte == TAB || byte == END_OF_FILE || byte == LF || byte == CR;
}

export function splitRecords(
  text: usize, from: i32, length: i32, cells: usize, used: i32, records: usize, delimiter: i32, quote: i32, escape: i32
): i32 {
  if (mayStartEmptyRow(byteAt(text + from), delimiter)) return 0;
  const delimiters = i8x16.splat(<i8>delimiter), quotes = i8x16.splat(<i8>quote), escapes = i8x16.splat(<i8>escape);
  let count = 0, cellStart = from, closedAt = -1, inQuotes = false;
  for (let block = from; block < length; block += 64) {
    let found = wideSpecials(text + block, delimiters, quotes, escapes);
    if (length - block < 64) found &= (<u64>1 << <u64>(length - block)) - 1;
    for (; found != 0; found &= found - 1) {
      const at = block + <i32>ctz(found);
      const byte = byteAt(text + at);
      if (byte == delimiter && !inQuotes && closedAt < 0) {
        store<i32>(cells + 4 * used, cellStart);
        store<i32>(cells + 4 * used, at, 4);
        used += 2;
        cellStart = at + 1;
        continue;
      }
      if (at < cellStart) continue;
      if (inQuotes) {
        if (byte == delimiter) continue;
        const next = byteAt(text + at + 1);
        if (byte != quote || (next != delimiter && next != LF && next != CR)) return count;
        inQuotes = false;
        closedAt = at;
      } else if (byte == delimiter || byte == LF || byte == CR) {
        const isEmptyText = closedAt == cellStart + 1;
        store<i32>(cells + 4 * used, closedAt < 0 ? cellStart : isEmptyText ? 1 : cellStart + 1);
        store<i32>(cells + 4 * used, closedAt < 0 ? at : isEmptyText ? 0 : closedAt, 4);
        used += 2;
        closedAt = -1;
        cellStart = at + (byte == CR && byteAt(text + at + 1) == LF ? 2 : 1);
        if (byte == delimiter) continue;
        store<i32>(records + 8 * count, used);
        store<i32>(records + 8 * count, at, 4);
        count++;
        if (mayStartEmptyRow(byteAt(text + cellStart), delimiter)) return count;
      } else if (byte == quote && at == cellStart) inQuotes = true;
    }
  }
  return count;
}

/** Follows `quotesEnd` in `src/csv/syntax.ts`, for a file whose quotes may hold line breaks. */
export function lastBoundary(text: usize, length: i32, delimiter: i32, quote: i32, escape: i32): i32 {
  const quotes = i8x16.splat(<i8>quote), escapes = i8x16.splat(<i8>escape);
  let boundary = 0, skipped = -1, inQuotes = false;
  for (let block = 0; block < length; block += 16) {
    for (let found = specials(text + block, quotes, quotes, escapes); found != 0; found &= found - 1) {
      const at = block + ctz(found);
      if (at >= length) return boundary;
      if (at == skipped) continue;
      const byte = byteAt(text + at), next = byteAt(text + at + 1);
      if (!inQuotes) {
        const before = at == 0 ? LF : byteAt(text + at - 1);
        if (byte == LF || byte == CR) boundary = at + 1;
        else inQuotes = byte == quote && (before == delimiter || before == LF || before == CR);
      } else if (byte == quote) {
        if (next != quote) inQuotes = false;
        else if (escape == quote) skipped = at + 1;
      } else if (byte == escape && (next == quote || next == escape)) skipped = at + 1;
    }
  }
  return boundary;
}
