// Java's regular expressions for the CSV fields that Spark's casts read exactly as our reader does.
import type { DataType } from "@sluice/core";

const LEAP_YEAR = String.raw`\d\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00`;
const DAY = String.raw`(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31`;
const DATE = String.raw`(?:\d{4}-(?:${DAY})|(?:${LEAP_YEAR})-02-29)`;
const CLOCK = String.raw`[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`;
const ZONE = String.raw`(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)`;
const FLOATING = String.raw`-?(?:0|[1-9]\d{0,39})(?:\.\d{1,40})?(?:[eE][+-]?\d{1,3})?|NaN|-?Infinity`;

const PATTERNS: Partial<Record<DataType["kind"], string>> = {
  boolean: "(?i:true|false)",
  tinyint: integer(8n),
  smallint: integer(16n),
  int: integer(32n),
  bigint: integer(64n),
  float: FLOATING,
  double: FLOATING,
  date: DATE,
  timestamp: `${DATE}(?:${CLOCK}${ZONE}?)?`,
  timestamp_ntz: `${DATE}(?:${CLOCK})?`,
};

/** Whatever matches is a value of the type. Nothing for text, and for a type that has no such spelling. */
export function plainValue(type: DataType): string | undefined {
  if (type.kind !== "decimal") return PATTERNS[type.kind];
  const whole = type.precision - type.scale;
  const fraction = type.scale > 0 ? String.raw`(?:\.\d{1,${type.scale}})?` : "";
  return `-?(?:0${whole > 0 ? String.raw`|[1-9]\d{0,${whole - 1}}` : ""})${fraction}`;
}

function integer(bits: bigint): string {
  const limit = 2n ** (bits - 1n);
  const digits = String(limit);
  // A number of as many digits is smaller if it starts alike, and then has a smaller one.
  const nearLimit = [...digits].flatMap((digit, at) => {
    const least = at === 0 ? 1 : 0;
    const rest = String.raw`\d{${digits.length - at - 1}}`;
    return Number(digit) > least ? [`${digits.slice(0, at)}[${least}-${Number(digit) - 1}]${rest}`] : [];
  });
  return String.raw`0|-?(?:[1-9]\d{0,${digits.length - 2}}|${nearLimit.join("|")})|-${limit}`;
}
