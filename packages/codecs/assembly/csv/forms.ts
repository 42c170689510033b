/** The forms of value that the kernel knows. All the values of one form say the same about their column's type. */
export const enum Form { Other, Int, LongInt, Fraction, FractionOrThousands, Date }

export const MINUS = 0x2d;
const POINT = 0x2e;
/** A double holds this many digits exactly. */
const EXACT_DIGITS = 15;
const ZEROS: u64 = 0x3030303030303030;
/** Two bits for each month, from bit 2: how many days over 28 it has. */
const LONG_MONTHS = 0x3bbeecc;
const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14]);

/** What `formOf` found: a number's digits without its sign and how many follow the point, or a date's days from 1970. */
export let digits: i64 = 0;
let decimals: i32 = 0;

@inline
export function scale(): f64 {
  return load<f64>(POWERS_OF_TEN + 8 * decimals);
}

@inline
function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - 0x30;
}

/** The top bit of each byte that is over 9. It may also mark a byte that follows such a one. */
@inline
function notDigits(bytes: u64): u64 {
  return ((bytes + 0x7676767676767676) | bytes) & 0x8080808080808080;
}

/** Eight digits, a byte each and the first one lowest, as a number. */
@inline
function valueOf(bytes: u64): u64 {
  const pairs = (bytes * 10 + (bytes >> 8)) & 0x00ff00ff00ff00ff;
  const fours = (pairs * 100 + (pairs >> 16)) & 0x0000ffff0000ffff;
  return (fours * 10000 + (fours >> 32)) & 0xffffffff;
}

@inline
function fractionForm(whole: i32, leadingZero: bool): Form {
  return decimals == 3 && whole <= 3 && !leadingZero ? Form.FractionOrThousands : Form.Fraction;
}

@inline
export function formOf(start: usize, end: usize): Form {
  const first = start + <usize>(load<u8>(start) == MINUS);
  if (end - first - 1 < 8) return shortForm(first, <i32>(end - first));
  if (end - start == 10 && load<u8>(start, 4) == MINUS && load<u8>(start, 7) == MINUS) return dateForm(start);
  return longForm(first, end, <i64>(first - start));
}

/** A number of one to eight characters is read in one piece, since a loop's length would be hard to predict. */
@inline
function shortForm(first: usize, length: i32): Form {
  let bytes = (load<u64>(first) ^ ZEROS) << <u64>(64 - 8 * length);
  const others = notDigits(bytes);
  const leadingZero = digitAt(first) == 0;
  if (others == 0) {
    digits = valueOf(bytes);
    decimals = 0;
    return <i32>leadingZero & <i32>(length > 1) ? Form.Other : Form.Int;
  }
  const place = ctz(others) - 7;
  decimals = 7 - <i32>(place >> 3);
  const whole = length - 1 - decimals;
  const isPoint = ((bytes >> place) & 0xff) == (POINT ^ 0x30) && (others & (others - 1)) == 0;
  if (!isPoint || whole == 0 || decimals == 0 || (<i32>leadingZero & <i32>(whole > 1))) return Form.Other;
  const before = (<u64>1 << place) - 1;
  digits = valueOf(((bytes & before) << 8) | (bytes & (~before << 8)));
  return fractionForm(whole, leadingZero);
}

/** `isNegative` is 1 or 0. */
function longForm(first: usize, end: usize, isNegative: i64): Form {
  let at = first, value: i64 = 0;
  for (; at < end && digitAt(at) <= 9; at++) value = value * 10 + digitAt(at);
  const whole = <i32>(at - first), leadingZero = digitAt(first) == 0;
  if (whole == 0 || whole > EXACT_DIGITS || (leadingZero && whole > 1)) return Form.Other;
  digits = value;
  decimals = 0;
  if (at == end) return value > i32.MAX_VALUE + isNegative ? Form.LongInt : Form.Int;
  decimals = <i32>(end - at) - 1;
  if (load<u8>(at) != POINT || decimals == 0 || whole + decimals > EXACT_DIGITS) return Form.Other;
  for (at++; at < end; at++) {
    if (digitAt(at) > 9) return Form.Other;
    value = value * 10 + digitAt(at);
  }
  digits = value;
  return fractionForm(whole, leadingZero);
}

@inline
function dateForm(at: usize): Form {
  const bytes = (<u64>load<u32>(at) | (<u64>load<u16>(at, 5) << 32) | (<u64>load<u16>(at, 8) << 48)) ^ ZEROS;
  if (notDigits(bytes) != 0) return Form.Other;
  const pairs = bytes * 10 + (bytes >> 8);
  const year = (<u32>pairs & 0xff) * 100 + (<u32>(pairs >> 16) & 0xff);
  const month = <u32>(pairs >> 32) & 0xff, day = <u32>(pairs >> 48) & 0xff;
  if (year == 0 || month - 1 >= 12) return Form.Other;
  if (day - 1 >= 28 + ((LONG_MONTHS >> (2 * month)) & 3)) {
    if (month != 2 || day != 29 || year % 4 != 0 || (year % 100 == 0 && year % 400 != 0)) return Form.Other;
  }
  // Counted in years that start in March, so that a leap day comes last.
  const isEarly = <u32>(month <= 2);
  const years = year - isEarly, beforeMonth = (153 * (month + 12 * isEarly - 3) + 2) / 5;
  digits = <i64>(years * 365 + (years >> 2) - years / 100 + years / 400 + beforeMonth + day) - 719469;
  return Form.Date;
}
