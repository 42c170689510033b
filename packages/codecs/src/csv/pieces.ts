import { ByteQueue, type Chunks } from "../bytes/byte-queue.ts";
import { inOrder, runTask, THREADS } from "../workers/pool.ts";
import { lastBoundary } from "./boundary.ts";
import { type Start, tooLong } from "./form.ts";
import type { Decoded } from "./job.ts";
import type { Surveyed } from "./survey.ts";
import { CSV_LIMITS, type Syntax } from "./syntax.ts";
import runJob, { type Request } from "./task.ts";

export const PIECE_BYTES: number = 4 << 20;
/** Up to this many pieces take less time in place than threads take to start. */
const PIECES_IN_PLACE = 2;

export interface PieceReading {
  readonly origin: string;
  readonly pieceBytes: number;
  /** How many pieces to work on at once. By default, enough for every thread. */
  readonly ahead?: number;
  /** Is shown the text before it is cut, and may settle a part of the syntax that the text so far had left open. */
  syntaxFor(bytes: Buffer): Syntax | Promise<Syntax>;
}

interface Piece {
  readonly bytes: Buffer<ArrayBuffer>;
  readonly syntax: Syntax;
}

/** Runs the job on each piece of the text from `start` on, and gives each outcome with its piece's first line. */
export async function* runOnPieces(
  text: Chunks,
  start: Start,
  { rules, job }: Omit<Request, "bytes">,
  reading: PieceReading,
): AsyncGenerator<[Decoded | Surveyed, number]> {
  const queue = new ByteQueue(text);
  let [line, count] = [start.line, 0];
  const work = async (piece: Piece | undefined): Promise<Decoded | Surveyed | undefined> => {
    if (piece === undefined) return undefined;
    const { bytes, syntax } = piece;
    const request = { bytes, rules: { ...rules, syntax }, job };
    count += bytes.length / PIECE_BYTES;
    const inPlace = count <= PIECES_IN_PLACE || THREADS === 1 || rules.parsers !== undefined;
    return inPlace ? runJob(request).output : runTask("csv", request, [bytes.buffer]);
  };
  try {
    queue.drop((await queue.peek(start.offset)).length);
    for await (const outcome of inOrder(wholeRecords(queue, reading), work, reading.ahead)) {
      if (outcome === undefined) throw tooLong({ file: reading.origin, line });
      yield [outcome, line];
      line += outcome.lines;
    }
  } finally {
    await queue.close();
  }
}

/** Ends with `undefined` at a record that is past the limit. */
async function* wholeRecords(
  queue: ByteQueue,
  { pieceBytes, syntaxFor }: PieceReading,
): AsyncGenerator<Piece | undefined> {
  for (let size = pieceBytes; ; ) {
    const bytes = await queue.peek(size);
    const syntax = await syntaxFor(bytes);
    if (bytes.length < size) return yield* bytes.length > 0 ? [{ bytes, syntax }] : [];
    const cut = lastBoundary(bytes, syntax);
    if (cut === 0 && size >= CSV_LIMITS.recordBytes) return yield undefined;
    size = cut === 0 ? size * 4 : pieceBytes;
    queue.drop(cut);
    if (cut > 0) yield { bytes: bytes.subarray(0, cut), syntax };
  }
}
