const INTEGERS = ["tinyint", "smallint", "int", "bigint"];
const FLOATS = ["float", "double"];
const DECIMALS = ["decimal(5,2)", "decimal(18,0)", "decimal(38,10)"];
const NUMBERS = [...INTEGERS, ...FLOATS, ...DECIMALS];
const NESTED = ["array<double>", "struct<x:string,y:array<int>>"];
const ORDERED = ["boolean", "int", ...FLOATS, "decimal(38,10)", "string", "binary", "date", "timestamp"];
const pairs = (types: string[]) => types.map((type) => `${type} & ${type}`);
const each = (texts: string[], signatures: string[]) => texts.map((text): [string, string[]] => [text, signatures]);
const casts = (from: string[], to: string[]) =>
  each(
    to.map((type) => `cast(a AS ${type})`),
    from,
  );

const REGEXES =
  String.raw`a ^a$ ^$ c$|^x (b|c$) $\n ^.+$ ^[^x]*$ \s$ ^\d{4}-\d{1,2}?-\d+ [\w.+-]+@[a-z]+\.org\z \D\W\S [^\d\s-] (?i)^[a-b]+İ?|nO (?:,b)*?, 😀|é \\|\$ a}`.split(
    " ",
  );

/** Expressions that must run in Polars, each with the types of its columns a, b and c. */
export const NATIVE: [expression: string, signatures: string[]][] = [
  ...each(["a = b", "a < b", "a <=> b"], pairs([...ORDERED, ...NESTED])),
  ...each(["a <= b", "a > b", "a >= b"], pairs(["double", "string", "array<double>"])),
  ...each(["a AND b", "a OR b", "NOT a OR b AND a"], pairs(["boolean"])),
  ...each(["a IS NULL", "a IS NOT NULL"], ["void", "double", "map<string,int>", ...NESTED]),
  ...each(
    ["coalesce(a, b)", "if(a IS NULL OR b IS NULL, a, b)"],
    pairs(["boolean", "double", "string", "map<string,int>", ...NESTED]),
  ),
  ...each(
    ["greatest(a, b)", "least(a, b, NULL)", "a IN (b, NULL)"],
    pairs(["boolean", "double", "decimal(5,2)", "string"]),
  ),
  ["a IN (b, b)", pairs(NESTED)],
  ...each(["a IN (0, 1, 2, 3, 100)", "a IN (1, 2, 3, 4, 5, NULL)"], NUMBERS),
  ["a IN (double('NaN'), -0.0d, 1d, 2d, 3d)", ["double"]],
  ["a IN ('', 'a', 'é', '😀', 'longer than twelve bytes')", ["string"]],
  ["isnan(a)", FLOATS],

  ...each(["a + b", "a - b"], [...pairs(NUMBERS), "decimal(5,2) & decimal(18,0)", "decimal(38,0) & decimal(38,10)"]),
  [
    "a * b",
    [...pairs([...INTEGERS, ...FLOATS, "decimal(5,2)", "decimal(19,6)", "decimal(38,10)"]), "decimal(5,2) & int"],
  ],
  ["a / b", [...pairs(["int", "double", ...DECIMALS]), "decimal(22,2) & bigint"]],
  ["a / 49", ["double"]],
  ...each(["a % b", "a div b", "a & b", "a | b", "a ^ b"], pairs(INTEGERS)),
  ...each(["-a", "abs(a)"], NUMBERS),

  ...casts(NUMBERS, [...INTEGERS, "boolean", "double"]),
  ...casts([...INTEGERS, ...FLOATS, "boolean"], ["float"]),
  ...casts([...INTEGERS, ...DECIMALS], ["decimal(4,1)", "decimal(3,0)", "decimal(20,4)", "decimal(38,38)"]),
  ...casts([...INTEGERS, "boolean", "date", "timestamp", "timestamp_ntz", "void"], ["string"]),
  ...casts(["string"], [...INTEGERS, "boolean", "double", "binary", "date", "timestamp", "timestamp_ntz"]),
  ...casts(["boolean", "timestamp"], ["int", "bigint"]),
  ...casts(["date", "timestamp", "timestamp_ntz"], ["date", "timestamp", "timestamp_ntz"]),
  ...casts(["array<struct<x:int>>"], ["array<struct<y:int>>"]),
  ...each(["try_cast(a AS tinyint)", "try_cast(a AS bigint)"], [...INTEGERS, ...DECIMALS, "string", "timestamp"]),
  ["a.y", ["struct<x:string,y:array<int>>"]],

  ...casts(["string", "double"], ["decimal(4,1)", "decimal(3,0)", "decimal(20,4)"]),
  ...each(["ceil(a)", "floor(a)", "sqrt(a)"], ["double"]),
  ...each(["round(a)", "round(a, 1)", "round(a / 8, 2)"], ["double", "decimal(5,2)", "decimal(18,0)"]),

  ...each(
    ["length", "octet_length", "lower", "upper", "trim", "ltrim", "rtrim"].map((name) => `${name}(a)`),
    ["string"],
  ),
  ...each(["a || b", "concat_ws('-', a, b, 'z')", "concat_ws('-', a, b)"], pairs(["string"])),
  ...each(["contains(a, b)", "startswith(a, b)", "endswith(a, b)"], pairs(["string"])),
  ...each(["substring(a, b)", "substring(a, b, 2)", "substring(a, -3, b)", "substring(a, 2, b)"], ["string & int"]),
  ...each(
    ["replace(a, '.', '$0')", "replace(a, 'a')", "replace(a, 'a', 'b')", "split(a, ',')", "split(a, r'\\.')"],
    ["string"],
  ),
  ...each(
    ["", "a", "a%", "%b", "%,%", "%", "%%", "_", "a_c", "a\\_c", "%\\%", "a%c_", "A%", "%.%_"].flatMap((pattern) => [
      `a LIKE r'${pattern}'`,
      `a ILIKE r'${pattern}'`,
    ]),
    ["string"],
  ),
  ["a LIKE '!%' ESCAPE '!'", ["string"]],
  ...each(
    REGEXES.flatMap((regex) => [`a RLIKE r'${regex}'`, `regexp_extract(a, r'${regex}', 0)`]),
    ["string"],
  ),
  ...each(["regexp_extract(a, r'(\\d+)-(x)?', 2)", "regexp_extract(a, '(.)+$')"], ["string"]),
  ...each(
    ["'a', ''", "r'(\\w)(,)?', '<$2$1x>'", "'.$', '-'", "'^.', '-'", "r'\\s+', ' '"].map(
      (rest) => `regexp_replace(a, ${rest})`,
    ),
    ["string"],
  ),

  ...each(
    ["year", "quarter", "month", "day", "dayofweek", "weekday"].map((name) => `${name}(a)`),
    ["date", "timestamp"],
  ),
  ...each(
    ["hour", "minute", "second", "unix_timestamp", "unix_micros", "unix_millis", "unix_seconds"].map(
      (name) => `${name}(a)`,
    ),
    ["timestamp"],
  ),
  ...each(["date_add(a, b)", "date_sub(a, b)"], ["date & int"]),
  ["datediff(a, b)", pairs(["date"])],
  ...each(["a - b", "a + INTERVAL 90 MINUTES < b"], pairs(["timestamp"])),
  ...each(
    ["HOUR", "day", "month"].map((unit) => `date_trunc('${unit}', a)`),
    ["timestamp"],
  ),
  ...each(["date_format(a, 'yyyy/MM/dd HH:mm:ss.SSS')", `date_format(a, "yyyyMMdd'T'SSSSSS")`], ["timestamp"]),
  ...each(["to_date(a, 'yyyy-MM-dd')", "to_timestamp(a, 'yyyy-MM-dd HH:mm:ss')"], ["string"]),

  ["a[b]", ["array<string> & int", "array<struct<x:int>> & bigint", "array<array<int>> & int"]],
  ...each(
    ["element_at(a, 2)", "try_element_at(a, -1)", "size(a)", "array_size(a)", "array_compact(a)"],
    ["array<string>", "array<array<int>>"],
  ),
  ...each(
    ["a['a']", "element_at(a, '')", "a['none']", "map_keys(a)", "map_values(a)", "map_entries(a)", "size(a)"],
    ["map<string,int>", "map<string,struct<x:array<int>>>"],
  ),
  ...each(["array_contains(a, 0d)", "array_contains(a, double('NaN'))"], ["array<double>"]),
  ["array_contains(a, 'a')", ["array<string>"]],
  ...each(
    ["array(a, b)", "struct(a, b)", "array(struct(a, 1), struct(b AS a, 2))"],
    pairs(["boolean", "decimal(5,2)", "string", "struct<x:string,y:array<int>>"]),
  ),
  ...each(
    ["a.x", "transform(a, e -> if(e IS NULL, NULL, struct(e.x)))", "transform(a, e -> transform(e.y, n -> n % 3))"],
    ["array<struct<x:string,y:array<int>>>"],
  ),
];
