import { Frame } from "../../polars/frame.ts";
import type { Slot } from "../../polars/storage-type.ts";
import { gather, type Scope } from "../operator.ts";
import { type BoundCall, GroupStates, isMergeable, wholeOf } from "./group-states.ts";
import { findGroups, type Groups } from "./groups.ts";
import { reduceGroups } from "./reduce.ts";

/** Computes aggregates by their keys. Every result lists the groups in the order of their first rows. */
export class Aggregation {
  readonly keys: readonly Slot[];
  readonly calls: readonly BoundCall[];
  private readonly scope: Scope;
  private readonly states: GroupStates;
  private readonly operands: Slot[];

  constructor(keys: readonly Slot[], calls: readonly BoundCall[], scope: Scope) {
    this.states = new GroupStates(keys, calls);
    this.keys = this.states.keys;
    this.calls = calls;
    this.scope = scope;
    const operands = [...this.keys, ...calls.flatMap(({ columns }) => columns.all)];
    this.operands = [...new Map(operands.map((slot) => [slot.name, slot])).values()];
  }

  /** A state for each group of the chunk. */
  statesOf(frame: Frame): Promise<Frame> {
    return frame.groupBy(this.states.by, this.states.partials);
  }

  /** One state for each group, from the states of successive chunks. `work` is for an error about memory. */
  async merged(states: readonly Frame[], work: string): Promise<Frame> {
    const all = Frame.concat(states);
    await this.scope.checkpoint(work, all.rows * 32 * (this.keys.length + 1));
    return all.groupBy(this.states.by, this.states.merges);
  }

  /** The keys, and the results of the mergeable calls. */
  async resultsOf(state: Frame): Promise<Frame> {
    const results = await state.compute([...this.states.results.values()], [...this.states.results.keys()]);
    return state.only(this.keys.map((key) => key.name)).beside(results);
  }

  /** The keys and the results of all calls, from all the rows. The list is emptied, so that they can be freed early. */
  async ofRows(rows: Frame[], work: string): Promise<Frame> {
    const input = await gather(rows.splice(0), this.operands, this.scope, work);
    const columns = [await this.resultsOf(await this.statesOf(input))];
    let groups: Groups | undefined;
    for (const bound of this.calls.filter((call) => !isMergeable(call))) {
      const whole = wholeOf(bound);
      if (whole) columns.push((await input.groupBy(this.states.by, [whole])).only([bound.name]));
      else {
        groups ??= await findGroups(input, this.keys);
        columns.push(await reduceGroups(bound.call, bound.columns, input, groups, bound.name));
      }
      await this.scope.checkpoint(work);
    }
    return columns.reduce((left, right) => left.beside(right));
  }
}
