import { SluiceError } from "@sluice/core";
import { type Aggregate, itemAt } from "@sluice/sql";
import { nameOf } from "../../lower/columns.ts";
import { withoutNegativeZero } from "../../lower/keys.ts";
import { alias, col } from "../../polars/dsl.ts";
import { CHUNK_ROWS, Frame } from "../../polars/frame.ts";
import type { Slot } from "../../polars/storage-type.ts";
import { type Frames, gather, rowsIn, type Scope } from "../operator.ts";
import { hold, Load, weightOf } from "../spill/load.ts";
import { Buckets, byKeys, splitByKey } from "../spill/split.ts";
import { Aggregation } from "./aggregation.ts";
import { Operands } from "./call-columns.ts";
import { type BoundCall, isMergeable } from "./group-states.ts";

/** Polars copies and encodes every key in order to group by it, so a grouping may hold less than other operators. */
const SHARE = 0.45;
const OPERATOR = "an aggregation";
/** Even a state of one row keeps memory from being reused, so states are merged when there are this many. */
const MOST_STATES = { small: 8, large: 256 };

export async function* aggregate(plan: Aggregate, scope: Scope): Frames {
  const names = plan.output.map(nameOf);
  const operands = new Operands();
  const keys = plan.groups.map((group) => operands.add(group));
  const calls = plan.aggregates.map((call, at) => ({
    call,
    columns: operands.ofCall(call),
    name: itemAt(names, keys.length + at),
  }));
  const program = operands.program();
  async function* input(): Frames {
    let isEmpty = true;
    for await (const frame of scope.frames(plan.input)) {
      yield await program.run(frame);
      isEmpty = false;
    }
    // Without groups there is one row of results even for no rows.
    if (isEmpty && keys.length === 0) yield Frame.nulls(operands.slots, 0);
  }
  const keyNames = names.slice(0, keys.length);
  // Spark shows the group of 0 and -0 as 0.
  const keyValues = keys.map((key, at) => alias(withoutNegativeZero(col(key.name), key.type), itemAt(keyNames, at)));
  for await (const result of grouped(input(), keys, calls, scope)) {
    yield* result
      .only(names)
      .beside(await result.compute(keyValues, keyNames))
      .chunks();
  }
}

/** The keys and the calls' results, a row for each group. */
function grouped(frames: Frames, keys: readonly Slot[], calls: readonly BoundCall[], scope: Scope): Frames {
  const aggregation = new Aggregation(keys, calls, scope);
  const load = new Load(OPERATOR, { share: SHARE, isOneKey: keys.length === 0 });
  if (!calls.every(isMergeable)) return fromRows(frames, aggregation, load, scope);
  async function* states(): Frames {
    for await (const frame of frames) yield await aggregation.statesOf(frame);
  }
  return fromStates(states(), aggregation, load, scope);
}

/** Holds a state for each group. If the states are too many, it is they that are split, and not the rows. */
async function* fromStates(states: Frames, aggregation: Aggregation, load: Load, scope: Scope): Frames {
  let mergedRows = 0;
  const reduce = async (held: readonly Frame[]): Promise<Frame | undefined> => {
    // Merging when the states have tripled keeps both the memory and the total work linear.
    const most = rowsIn(held) < CHUNK_ROWS ? MOST_STATES.small : MOST_STATES.large;
    const isDue = rowsIn(held) > 3 * mergedRows + CHUNK_ROWS || held.length > most;
    if (
      !isDue &&
      !load.isTooLarge(
        held.reduce((sum, frame) => sum + weightOf(frame), 0),
        scope,
      )
    )
      return undefined;
    if (!isDue && rowsIn(held) < 1.5 * mergedRows) return undefined;
    const merged = await aggregation.merged(held, load.work);
    mergedRows = merged.rows;
    return merged;
  };
  const held = await hold(states, load, scope, { reduce });
  if ("overflow" in held) {
    for await (const part of splitByKey([byKeys(held.overflow, aggregation.keys, load)], load, scope)) {
      yield* fromStates(itemAt(part.inputs, 0), aggregation, part.load, scope);
    }
  } else if (held.inMemory.length > 0) {
    yield await aggregation.resultsOf(await aggregation.merged(held.inMemory.splice(0), load.work));
  }
}

/** For aggregates that need all the rows of a group at once. */
async function* fromRows(frames: Frames, aggregation: Aggregation, load: Load, scope: Scope): Frames {
  const held = await hold(frames, load, scope, { spills: load.canSplit || load.isOneKey });
  if ("inMemory" in held) {
    if (held.inMemory.length > 0) yield await aggregation.ofRows(held.inMemory, load.work);
  } else if (load.isOneKey) yield await ofOneGroup(held.overflow, aggregation, load, scope);
  else {
    for await (const part of splitByKey([byKeys(held.overflow, aggregation.keys, load)], load, scope)) {
      yield* fromRows(itemAt(part.inputs, 0), aggregation, part.load, scope);
    }
  }
}

/** A group that is too large for memory, such as a whole table in a profile, is taken one call at a time. */
async function ofOneGroup(frames: Frames, { keys, calls }: Aggregation, load: Load, scope: Scope): Promise<Frame> {
  const others = calls.filter((call) => !isMergeable(call));
  const operands = new Buckets(scope.describe(load.work));
  async function* stored(): Frames {
    for await (const frame of frames) {
      for (const [at, { columns }] of others.entries())
        await operands.put(at, frame.only(columns.all.map(({ name }) => name)));
      yield frame;
    }
  }
  try {
    const results = [await onlyRow(grouped(stored(), keys, calls.filter(isMergeable), scope))];
    for (const [at, bound] of others.entries()) {
      const { call, columns } = bound;
      // A count of distinct values needs only a stream of those values, which a grouping by them gives.
      const rows = call.distinct ? grouped(operands.read([at]), columns.all, [], scope) : operands.read([at]);
      const plain = call.name === "count" ? { ...bound, call: { ...call, distinct: false } } : bound;
      if (isMergeable(plain)) results.push(await onlyRow(grouped(rows, [], [plain], scope)));
      else {
        const all = await gather(rows, columns.all, scope, load.work);
        results.push(await new Aggregation([], [plain], scope).ofRows([all], load.work));
      }
    }
    return Frame.withoutColumns(1).beside(...results);
  } finally {
    await operands.close();
  }
}

async function onlyRow(frames: Frames): Promise<Frame> {
  const all: Frame[] = [];
  for await (const frame of frames) all.push(frame);
  if (rowsIn(all) === 1) return Frame.concat(all);
  throw new SluiceError("internal", "several groups of an aggregation had the same hash");
}
