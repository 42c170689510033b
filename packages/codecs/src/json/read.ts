import {
  codeOf,
  type DataType,
  isSluiceError,
  type MalformedRecord,
  messageOf,
  projectBatch,
  type Schema,
  SluiceError,
  toSluiceError,
  typeName,
} from "@sluice/core";
import type { RecordBatch } from "apache-arrow";
import { batchOf } from "../columns/raw-batch.ts";
import type { TimeParsers } from "./conversions.ts";
import { LAYOUTS } from "./decoder.ts";
import { ENCODING_REMEDY } from "./encoding.ts";
import { NOT_UTF8 } from "./faults.ts";
import type { Piece } from "./framing.ts";
import { type JsonForm, type JsonInput, type Plan, readPieces } from "./pieces.ts";
import { emptyShape, fieldsOf, mergeShape } from "./shape.ts";

export interface JsonReadOptions extends JsonForm {
  readonly schema: Schema;
  /** The part of `schema` to return, nested fields too. The rest is checked for syntax alone. Default: all. */
  readonly columns?: Schema | undefined;
  /** For `dateFormat`, `timestampFormat` and `timestampNTZFormat`. With these, decoding uses one thread. */
  readonly parsers?: TimeParsers | undefined;
  /** As in core's `ReadOptions`. */
  readonly onMalformed?: ((record: MalformedRecord) => void) | undefined;
  /** About how much input makes one batch. */
  readonly batchBytes?: number | undefined;
}

export interface JsonInferOptions extends JsonForm {
  /** Whether to leave malformed records out, and not fail on them. */
  readonly skipMalformed?: boolean | undefined;
}

/** A run holds some twenty batches at once: on the threads, read ahead, and left in the frames of its generators. */
const BATCH_BYTES = 4 * 2 ** 20;
/** Every row takes room in every column, even if it is absent there, so a wider schema gets smaller batches. */
const COLUMNS_OF_A_FULL_BATCH = 256;

/** Decodes one file into batches of `columns`, in the file's order. No batch is empty. */
export async function* readJson(input: JsonInput, options: JsonReadOptions): AsyncGenerator<RecordBatch> {
  const { schema, columns = schema, onMalformed, layout, encoding } = options;
  const decoded = onMalformed ? schema : columns;
  const width = Math.max(countColumns(decoded) / COLUMNS_OF_A_FULL_BATCH, 1);
  const parsers = Object.values(options.parsers ?? {}).some(Boolean) ? options.parsers : undefined;
  const job = { schema: decoded, parsers, tolerant: onMalformed !== undefined };
  const pieceBytes = options.batchBytes ?? Math.ceil(BATCH_BYTES / width);
  for await (const piece of judgedPieces(input, { job, pieceBytes, layout, encoding }, onMalformed)) {
    if (piece.rows === 0) continue;
    const batch = batchOf(decoded, piece.columns, piece.rows);
    yield decoded === columns ? batch : projectBatch(batch, decoded, columns);
  }
}

/** The schema that Spark infers from all records of these files. */
export async function inferJsonSchema(
  inputs: Iterable<JsonInput> | AsyncIterable<JsonInput>,
  { skipMalformed = false, layout, encoding }: JsonInferOptions = {},
): Promise<Schema> {
  const shape = emptyShape();
  const plan = { job: { tolerant: skipMalformed }, pieceBytes: BATCH_BYTES, layout, encoding };
  for await (const input of inputs) {
    for await (const piece of judgedPieces(input, plan, skipMalformed ? () => {} : undefined)) {
      if (piece.shape) mergeShape(shape, piece.shape);
    }
  }
  return fieldsOf(shape);
}

/** Gives each malformed record its place in the file, and hands it over or fails on it. */
async function* judgedPieces(
  input: JsonInput,
  plan: Plan,
  onMalformed: JsonReadOptions["onMalformed"],
): AsyncGenerator<Piece> {
  const { origin } = input;
  let firstLine = 1;
  try {
    for await (const piece of readPieces(input, plan)) {
      for (const { line, record, faultLine, faultColumn, reason, bytes } of piece.rejects) {
        if (onMalformed === undefined || bytes === undefined) {
          const place = { file: origin, line: firstLine + faultLine, ...(faultColumn && { column: faultColumn }) };
          throw new SluiceError("data", `malformed JSON: ${reason}`, {
            place,
            remedy: remedyFor(reason, bytes !== undefined),
          });
        }
        const position = `line ${firstLine + line}${record === undefined ? "" : ` record ${record}`}`;
        onMalformed({ origin, position, bytes, reason });
      }
      firstLine += piece.lines;
      yield piece;
    }
  } catch (error) {
    if (isSluiceError(error)) throw error;
    const kind = codeOf(error) === "ENOMEM" ? "data" : toSluiceError(error).kind;
    throw new SluiceError(kind, messageOf(error), { place: { file: origin }, cause: error });
  }
}

function remedyFor(reason: string, canBeSetAside: boolean): string {
  if (reason === NOT_UTF8) return ENCODING_REMEDY;
  return canBeSetAside
    ? "Correct the record or the schema, or give the pipeline a dead-letter output to set such records aside."
    : "Correct the file: where this record ends is unknown, so it cannot be set aside.";
}

/** Counts nested columns too, and refuses a schema that JSON cannot fill. */
export function countColumns(schema: Schema): number {
  const count = (type: DataType, path: string): number => {
    if (LAYOUTS[type.kind] === undefined || (type.kind === "map" && type.key.kind !== "string")) {
      throw new SluiceError("unsupported", `field "${path}": ${typeName(type)} cannot be read from JSON`, {
        remedy: `Declare ${type.kind === "map" ? "its keys" : "it"} as STRING, and cast in a step.`,
      });
    }
    if (type.kind === "array") return 1 + count(type.element, path);
    if (type.kind === "map") return 2 + count(type.value, path);
    return type.kind === "struct" ? 1 + countFields(type.fields, `${path}.`) : 1;
  };
  const countFields = (fields: Schema, prefix: string): number => {
    const names = new Set<string>();
    return fields.reduce((sum, { name, type }) => {
      if (names.has(name)) throw new SluiceError("config", `the schema has the field "${prefix}${name}" twice`);
      names.add(name);
      return sum + count(type, prefix + name);
    }, 0);
  };
  return countFields(schema, "");
}
