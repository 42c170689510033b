import type { DataType } from "@sluice/core";
import { type Aggregate, type Expression, inputsOf, type Join, type Plan, type Scan } from "@sluice/sql";
import { childTypes, storageType, widthOf } from "../polars/storage-type.ts";
import type { ParquetInput } from "./parquet-input.ts";

/** Rough guesses about an operator. They choose between ways to run it, and never change its result. */
export interface Estimate {
  readonly rows: number;
  /** How many rows there would be if no filter dropped any. */
  readonly unfiltered: number;
}

/** For a grouping, the share of its rows that have a key which no row near them has, if that is known. */
export type NewKeys = (plan: Aggregate) => number | undefined;

/** The share of rows that is taken to meet each kind of condition, and any other. */
const SHARES: Readonly<Record<string, number>> = {
  "=": 0.1,
  "<=>": 0.1,
  in: 0.2,
  like: 0.2,
  isnull: 0.1,
  isnotnull: 0.9,
};
const OTHER_SHARE = 0.4;
const ROWS_PER_GROUP = 4;
const ITEMS_PER_ARRAY = 4;
const TEXT_BYTES = 32;

export class Estimates {
  private readonly inputs: ReadonlyMap<Scan, ParquetInput>;
  private readonly known = new WeakMap<Plan, Estimate>();
  private readonly newKeys: NewKeys;

  constructor(inputs: ReadonlyMap<Scan, ParquetInput>, newKeys: NewKeys = () => undefined) {
    this.inputs = inputs;
    this.newKeys = newKeys;
  }

  /** The estimates with another guess about the groupings. */
  assuming(newKeys: NewKeys): Estimates {
    return new Estimates(this.inputs, newKeys);
  }

  of(plan: Plan): Estimate {
    const estimate = this.known.get(plan) ?? this.guess(plan);
    this.known.set(plan, estimate);
    return estimate;
  }

  /** What all of the plan's rows take in memory. */
  bytesOf(plan: Plan): number {
    return this.of(plan).rows * rowBytesOf(plan.output);
  }

  private guess(plan: Plan): Estimate {
    const times = ({ rows, unfiltered }: Estimate, factor: number): Estimate => ({
      rows: rows * factor,
      unfiltered: unfiltered * factor,
    });
    switch (plan.kind) {
      case "scan": {
        const rows = (this.inputs.get(plan)?.ranges ?? []).reduce((sum, range) => sum + range.rows, 0);
        return { rows, unfiltered: rows };
      }
      case "filter": {
        const input = this.of(plan.input);
        return { ...input, rows: input.rows * shareOf(plan.condition) };
      }
      case "aggregate":
        return plan.groups.length === 0
          ? { rows: 1, unfiltered: 1 }
          : times(this.of(plan.input), this.newKeys(plan) ?? 1 / ROWS_PER_GROUP);
      case "generate":
        return times(this.of(plan.input), ITEMS_PER_ARRAY);
      case "limit": {
        const input = this.of(plan.input);
        return { ...input, rows: Math.min(input.rows, plan.count ?? input.rows) };
      }
      case "join":
        return this.ofJoin(plan);
      case "view":
        return this.of(plan.definition.plan);
      default: {
        const inputs = inputsOf(plan).map((input) => this.of(input));
        const sum = (key: keyof Estimate): number => inputs.reduce((total, input) => total + input[key], 0);
        return { rows: sum("rows"), unfiltered: sum("unfiltered") };
      }
    }
  }

  /** Takes each row of the larger table to match one of the smaller, as with a foreign key. */
  private ofJoin(join: Join): Estimate {
    const [left, right] = [this.of(join.left), this.of(join.right)];
    const kept = ({ rows, unfiltered }: Estimate): number => rows / Math.max(unfiltered, 1);
    if (join.type === "anti") return left;
    if (join.type === "semi") return { ...left, rows: left.rows * kept(right) };
    const unfiltered = Math.max(left.unfiltered, right.unfiltered);
    const matches = unfiltered * kept(left) * kept(right) * (join.condition ? shareOf(join.condition) : 1);
    const preserved = { inner: 0, left: left.rows, right: right.rows, full: Math.max(left.rows, right.rows) }[
      join.type
    ];
    return { rows: Math.max(matches, preserved), unfiltered };
  }
}

function shareOf(condition: Expression): number {
  if (condition.kind !== "call") return OTHER_SHARE;
  const shares = (): number[] => condition.args.map(shareOf);
  if (condition.name === "and") return shares().reduce((all, share) => all * share, 1);
  if (condition.name === "or") return 1 - shares().reduce((none, share) => none * (1 - share), 1);
  if (condition.name === "not") return 1 - Math.max(...shares());
  return SHARES[condition.name] ?? OTHER_SHARE;
}

/** What a row of such values takes in memory. */
export function rowBytesOf(values: readonly { readonly type: DataType }[]): number {
  return values.reduce((sum, { type }) => sum + valueBytes(type), 0);
}

function valueBytes(type: DataType): number {
  const children = childTypes(type).reduce((sum, child) => sum + valueBytes(child), 0);
  if (children > 0) return type.kind === "array" || type.kind === "map" ? children * ITEMS_PER_ARRAY : children;
  return type.kind === "string" || type.kind === "binary" ? TEXT_BYTES : (widthOf(storageType(type)) ?? 1);
}
