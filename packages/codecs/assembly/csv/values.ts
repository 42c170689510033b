import { digits, Form, formOf, MINUS, scale } from "./forms";

/** The same numbers as in `src/csv/kernel.ts`. */
const enum Target { Int, Bigint, Double, Date }

let formsFound = 0;

export function formCount(): i32 {
  return formsFound;
}

@inline
function clearBit(bits: usize, row: i32): void {
  store<u8>(bits + (row >> 3), <i32>load<u8>(bits + (row >> 3)) & ~(1 << (row & 7)));
}

export function firstOfEachForm(text: usize, cells: usize, stride: usize, rows: i32, forms: usize): i32 {
  let seen = 0, count = 0;
  for (let row = 0; row < rows; row++, cells += stride) {
    const start = load<i32>(cells), end = load<i32>(cells, 4);
    if (start >= end) continue;
    const form = formOf(text + start, text + end);
    if (seen & (1 << form)) continue;
    if (form == Form.Other) return -1;
    seen |= 1 << form;
    store<i32>(forms + 4 * count++, row);
  }
  return count;
}

function fits(form: Form, target: Target): bool {
  if (form == Form.Other || (form == Form.Date) != (target == Target.Date)) return false;
  return target == Target.Int ? form == Form.Int : target != Target.Bigint || form <= Form.LongInt;
}

export function readFixed(text: usize, cells: usize, stride: usize, rows: i32, target: Target, forms: usize, validity: usize, out: usize): i32 {
  const isWide = target == Target.Double || target == Target.Bigint;
  let nulls = 0, seen = 0;
  formsFound = 0;
  for (let row = 0; row < rows; row++, cells += stride) {
    const start = load<i32>(cells), end = load<i32>(cells, 4);
    if (start >= end) {
      clearBit(validity, row);
      if (isWide) store<i64>(out + 8 * row, 0);
      else store<i32>(out + 4 * row, 0);
      nulls++;
      continue;
    }
    const form = formOf(text + start, text + end);
    if (!(seen & (1 << form))) {
      if (!fits(form, target)) return -1;
      seen |= 1 << form;
      store<i32>(forms + 4 * formsFound++, row);
    }
    const isNegative = load<u8>(text + start) == MINUS;
    if (target == Target.Double) store<f64>(out + 8 * row, (isNegative ? -<f64>digits : <f64>digits) / scale());
    else if (isWide) store<i64>(out + 8 * row, isNegative ? -digits : digits);
    else store<i32>(out + 4 * row, <i32>(isNegative ? -digits : digits));
  }
  return nulls;
}

export function readTexts(text: usize, cells: usize, stride: usize, rows: i32, validity: usize, offsets: usize, out: usize): i32 {
  let nulls = 0, size = 0;
  store<i32>(offsets, 0);
  for (let row = 0; row < rows; row++, cells += stride) {
    const start = load<i32>(cells), end = load<i32>(cells, 4);
    if (start > end) return -1;
    if (start == end) {
      clearBit(validity, row);
      nulls++;
    }
    for (let done = 0; done < end - start; done += 16) v128.store(out + size + done, v128.load(text + start + done));
    size += end - start;
    store<i32>(offsets + 4 * row, size, 4);
  }
  return nulls;
}
