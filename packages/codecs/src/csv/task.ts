import { buffersOf } from "../columns/raw-column.ts";
import type { Handover } from "../workers/protocol.ts";
import { decode } from "./decode.ts";
import type { Decoded, DecodeJob, Rules, SurveyJob } from "./job.ts";
import { LoadedPiece } from "./kernel.ts";
import { type Surveyed, survey } from "./survey.ts";
import { tokenize } from "./tokenize.ts";

export interface Request {
  /** Whole records. */
  readonly bytes: Uint8Array;
  readonly rules: Rules;
  readonly job: DecodeJob | SurveyJob;
}

export default function runJob({ bytes, rules, job }: Request): Handover<Decoded | Surveyed> {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const grid = tokenize(text, rules.syntax, { piece: LoadedPiece.of(text, rules.syntax) });
  if (job.kind === "survey") return { output: survey(grid, rules, job) };
  const decoded = decode(grid, rules, job);
  // The survey comes second, since the kernel notes the forms of the values that it decodes.
  const output = {
    ...decoded,
    findings: job.survey && survey(grid, { ...rules, width: job.survey.width }, job.survey).fields,
  };
  return { output, transfer: buffersOf([...output.columns, ...output.fields]) };
}
