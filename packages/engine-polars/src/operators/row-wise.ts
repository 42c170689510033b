import { Types, type Value } from "@sluice/core";
import {
  call,
  compileExpression,
  type Expression,
  type Filter,
  type Limit,
  type Project,
  type Union,
  type Values,
} from "@sluice/sql";
import { nameOf, slotOf } from "../lower/columns.ts";
import { Lowerer } from "../lower/lowerer.ts";
import { Frame } from "../polars/frame.ts";
import type { Frames, Scope } from "./operator.ts";
import { mayGrow, SliceSize } from "./slice-size.ts";
import { sort } from "./sort.ts";

export async function* values({ rows, output }: Values): Frames {
  const evaluate = (cell: Expression | undefined): Value => (cell ? compileExpression(cell, () => () => null)() : null);
  const columns = output.map((attribute, at) =>
    Frame.fromValues(
      slotOf(attribute),
      rows.map((row) => evaluate(row[at])),
    ),
  );
  yield Frame.withoutColumns(rows.length).beside(...columns);
}

export async function* project({ input, expressions, output }: Project, scope: Scope): Frames {
  const names = output.map(nameOf);
  const program = Lowerer.program(expressions.map((expression, at) => [names[at] ?? "", expression]));
  const size = mayGrow(expressions) ? new SliceSize() : undefined;
  for await (const frame of scope.frames(input)) {
    let done = 0;
    do {
      const slice = frame.slice(done, size?.rows);
      const made = await program.run(slice);
      if (slice.rows > 0) size?.learn(slice.rows, made.bytes - slice.bytes);
      done += slice.rows;
      yield made;
    } while (done < frame.rows);
  }
}

export async function* filter(plan: Filter, scope: Scope): Frames {
  const tests = filterPasses(plan.condition).map((condition) => Lowerer.program([["keep", condition]]));
  for await (let frame of scope.frames(plan.input)) {
    for (const test of tests) {
      const rows = await (await test.run(frame)).rowsWhere("keep");
      if (rows.length < frame.rows) frame = frame.take(rows);
    }
    yield frame;
  }
}

/** The conditions that Polars can test come first, together, so that a kernel sees only the rows that are left. */
function filterPasses(condition: Expression): Expression[] {
  if (condition.kind !== "call" || condition.name !== "and") return [condition];
  const lowerer = new Lowerer([]);
  const slow = condition.args.filter((part) => lowerer.needsKernel(lowerer.lower(part)));
  const fast = condition.args.filter((part) => !slow.includes(part));
  return fast.length === 0 ? slow : [call("and", fast, Types.boolean), ...slow];
}

export async function* union({ inputs, output }: Union, scope: Scope): Frames {
  for (const input of inputs) {
    for await (const frame of scope.frames(input)) yield renamed(frame, input.output.map(nameOf), output.map(nameOf));
  }
}

/** Renames columns by position. */
export function renamed(frame: Frame, from: readonly string[], to: readonly (string | undefined)[]): Frame {
  return frame.pick(from.flatMap((name, at) => (to[at] === undefined ? [] : [[name, to[at]] as const])));
}

export async function* limit({ input, offset, count = Number.POSITIVE_INFINITY }: Limit, scope: Scope): Frames {
  if (count === 0) return;
  let [skip, wanted] = [offset, count];
  for await (const frame of input.kind === "sort" ? sort(input, scope, offset + count) : scope.frames(input)) {
    const part = frame.slice(skip, wanted);
    skip = Math.max(0, skip - frame.rows);
    wanted -= part.rows;
    yield part;
    if (wanted === 0) return;
  }
}
