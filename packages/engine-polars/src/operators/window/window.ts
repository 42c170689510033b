import { Types } from "@sluice/core";
import { type FrameBound, itemAt, type Window, type Frame as WindowFrame } from "@sluice/sql";
import { nameOf } from "../../lower/columns.ts";
import { comparable } from "../../lower/keys.ts";
import { alias, cast, col } from "../../polars/dsl.ts";
import { CHUNK_ROWS, Frame } from "../../polars/frame.ts";
import type { Slot } from "../../polars/storage-type.ts";
import { Aggregation } from "../aggregate/aggregation.ts";
import { type CallColumns, Operands } from "../aggregate/call-columns.ts";
import type { BoundCall } from "../aggregate/group-states.ts";
import { findGroups } from "../aggregate/groups.ts";
import { extended, type Frames, gather, type Scope } from "../operator.ts";
import { orderings } from "../sort.ts";
import { hold, Load } from "../spill/load.ts";
import { byKeys, splitByKey } from "../spill/split.ts";
import { analytic } from "./analytic.ts";
import { edgeOf, type Ranges, runsOf } from "./layout.ts";
import { slidingAggregate } from "./sliding.ts";

/** A window whose keys, arguments and frame bounds are columns. */
interface BoundWindow {
  readonly partitionBy: readonly Slot[];
  readonly orderBy: readonly Slot[];
  readonly calls: readonly (Window["calls"][number] & {
    readonly name: string;
    readonly columns: CallColumns;
    readonly limits: Readonly<Record<keyof Ranges, Slot | undefined>>;
  })[];
  readonly operandSlots: readonly Slot[];
}

/** Rows come out sorted by partition and order, as from Spark, or in the input's order if no call needs a sort. */
export async function* window(plan: Window, scope: Scope): Frames {
  const names = plan.output.slice(plan.input.output.length).map(nameOf);
  const operands = new Operands();
  const partitionBy = plan.partitionBy.filter((key) => key.kind !== "literal").map((key) => operands.add(key));
  const orderBy = plan.orderBy.map((key) => operands.add(key.expression));
  const limitOf = (bound: FrameBound): Slot | undefined =>
    bound.kind === "value" ? operands.add(bound.value) : undefined;
  const calls = plan.calls.map(({ call, frame }, at) => ({
    call,
    frame,
    name: itemAt(names, at),
    columns: operands.ofCall(call),
    limits: { starts: limitOf(frame.start), ends: limitOf(frame.end) },
  }));
  const operandSlots = operands.slots;
  const input = extended(scope.frames(plan.input), operands.program());
  for await (const { held, load } of fittingPartitions(
    input,
    partitionBy,
    new Load("a window", { isOneKey: partitionBy.length === 0 }),
    scope,
  )) {
    yield* overPartitions(plan, { partitionBy, orderBy, calls, operandSlots }, held, scope, load);
  }
}

/** Sets of whole partitions that fit in memory. Usually there is just one. */
async function* fittingPartitions(
  frames: Frames,
  keys: readonly Slot[],
  load: Load,
  scope: Scope,
): AsyncGenerator<{ held: Frame[]; load: Load }> {
  const held = await hold(frames, load, scope);
  if ("overflow" in held) {
    for await (const part of splitByKey([byKeys(held.overflow, keys, load)], load, scope)) {
      yield* fittingPartitions(itemAt(part.inputs, 0), keys, part.load, scope);
    }
  } else if (held.inMemory.length > 0) yield { held: held.inMemory, load };
}

async function* overPartitions(plan: Window, bound: BoundWindow, held: Frame[], scope: Scope, load: Load): Frames {
  const { partitionBy, orderBy, calls } = bound;
  const { work } = load;
  const names = calls.map(({ name }) => name);
  let frame = await gather(held, bound.operandSlots, scope, work);
  const coversPartition = ({ unit, start, end }: WindowFrame): boolean =>
    [start, end].every(({ kind }) => kind === "unbounded" || (unit === "range" && orderBy.length === 0));
  const whole = calls.flatMap(({ call, frame, ...rest }) =>
    call.kind === "aggregate" && coversPartition(frame) ? [{ call, ...rest }] : [],
  );
  const others = calls.filter(({ name }) => !whole.some((each) => each.name === name));
  let order: Int32Array | undefined;
  if (others.length > 0 || orderBy.length > 0) {
    const byPartition = partitionBy.map(({ name, type }) => ({
      value: comparable(col(name), type),
      descending: false,
      nullsLast: false,
    }));
    order = await frame.sortedRows([...byPartition, ...orderings(plan.orderBy, (at) => itemAt(orderBy, at).name)]);
    frame = frame.take(order);
  }

  const results = whole.length > 0 ? [await partitionAggregates(whole, frame, partitionBy, scope, work)] : [];
  if (others.length > 0) {
    const partitions = await runsOf(frame, partitionBy);
    const layout = { rows: frame.rows, partitions, peers: await runsOf(frame, [...partitionBy, ...orderBy]) };
    for (const { call, frame: bounds, name, columns, limits } of others) {
      const edge = (side: keyof Ranges, bound: FrameBound, farthest?: Int32Array): Int32Array => {
        const [key, keySlot, limit] = [plan.orderBy[0], orderBy[0], limits[side]];
        const values = key && keySlot && limit && { key, keys: frame.values(keySlot), limits: frame.values(limit) };
        return edgeOf(side, bound, bounds.unit, layout, values, farthest);
      };
      const ends = edge("ends", bounds.end);
      const frames = { starts: edge("starts", bounds.start, ends), ends };
      results.push(
        await (call.kind === "analytic"
          ? analytic({ call, args: columns.args, frame, layout, frames, name })
          : slidingAggregate({ call, columns, name }, frame, frames, scope)),
      );
      await scope.checkpoint(work);
    }
  }

  const added = Frame.withoutColumns(frame.rows).beside(...results);
  const carried = scope.slots(plan).filter(({ name }) => !names.includes(name));
  if (order === undefined) {
    for (let at = 0, rows = held.shift(); rows; at += rows.rows, rows = held.shift()) {
      yield rows.only(carried.map(({ name }) => name)).beside(added.slice(at, rows.rows));
    }
    return;
  }
  const input = await gather(held.splice(0), carried, scope, work);
  for (let at = 0; at < input.rows; at += CHUNK_ROWS) {
    yield load.take(input, order.subarray(at, at + CHUNK_ROWS)).beside(added.slice(at, CHUNK_ROWS));
  }
}

async function partitionAggregates(
  calls: readonly BoundCall[],
  frame: Frame,
  keys: readonly Slot[],
  scope: Scope,
  work: string,
): Promise<Frame> {
  const { ids, count } = await findGroups(frame, keys);
  if (calls.every(({ call }) => call.name === "count" && call.args.length === 0 && call.filter === undefined)) {
    // Uniqueness rules come to this, with as many partitions as rows. Hashing them all again would double their cost.
    const sizes = new Int32Array(count);
    for (let row = 0; row < ids.length; row++) sizes[ids[row] ?? 0] = (sizes[ids[row] ?? 0] ?? 0) + 1;
    const names = calls.map(({ name }) => name);
    const counts = names.map((name) => alias(cast(col("size"), "Int64"), name));
    return (await Frame.fromNumbers("size", sizes).compute(counts, names)).take(ids);
  }
  const aggregation = new Aggregation([{ name: "partition", type: Types.int }], calls, scope);
  const rows = frame.beside(Frame.fromNumbers("partition", ids));
  return (await aggregation.ofRows([rows], work)).only(calls.map(({ name }) => name)).take(ids);
}
