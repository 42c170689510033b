import type { Attribute, Expression, Plan, Scan } from "@sluice/sql";
import { nameOf } from "../../lower/columns.ts";
import { hashOfColumns } from "../../lower/keys.ts";
import * as pl from "../../polars/dsl.ts";
import { type Exchange, type LazyPlan, lazy } from "../../polars/lazy-plan.ts";
import type { Slot } from "../../polars/storage-type.ts";
import type { FileRange } from "../parquet-input.ts";
import { computed, type Flow, freshName, narrowed, settled } from "../translate/flow.ts";
import { type StepCount, translateFlow } from "../translate/translator.ts";

const BUCKET = "bucket";
/** A frame needs some column to have rows. */
const NO_COLUMN = pl.alias(pl.bool(true), BUCKET);

/** Translates the portions of a split plan, and holds the rows that their leaves stand for. */
export class PortionFlows {
  readonly steps: StepCount[] = [];
  private readonly slices = new Map<Scan, readonly FileRange[]>();
  private readonly given = new Map<Plan, Flow>();

  /** A scan of only these ranges. */
  slice(scan: Scan, ranges: readonly FileRange[]): Plan {
    const part = { ...scan };
    this.slices.set(part, ranges);
    return part;
  }

  /** A plan that stands for the flow's rows. */
  leaf(flow: Flow, output: readonly Attribute[]): Plan {
    const leaf: Plan = { kind: "values", rows: [], output };
    this.given.set(leaf, flow);
    return leaf;
  }

  /** This counts the portion's steps, so it must be called once for each portion. */
  flowOf(portion: Plan, ordered: boolean): Flow {
    const { given, slices } = this;
    const { flow, steps } = translateFlow(portion, ordered, {
      rangesOf: (scan) => slices.get(scan),
      given: (plan) => given.get(plan),
      isSlice: true,
    });
    this.steps.push(...steps);
    return ordered ? settled(flow) : { ...flow, order: [] };
  }
}

/** All the flows' rows, by way of the disk. The flows have the same columns. */
export function gathered(flows: readonly Flow[], names: readonly string[]): Flow {
  const inputs = flows.map(({ plan }) =>
    lazy.select(lazy.withColumns(plan, [NO_COLUMN]), names.length > 0 ? names.map(pl.col) : [pl.col(BUCKET)]),
  );
  return bucketFlow({ inputs }, 0, names);
}

/** The flows' rows in so many buckets, by way of the disk. `bucket` gives each row's, from 0. */
export function distributed(flows: readonly Flow[], names: readonly string[], bucket: pl.Expr, count: number): Flow[] {
  const column = pl.alias(pl.cast(bucket, "UInt32"), BUCKET);
  const exchange = {
    inputs: flows.map(({ plan }) => narrowed(lazy.withColumns(plan, [column]), [...names, BUCKET])),
    by: BUCKET,
  };
  return Array.from({ length: count }, (_, index) => bucketFlow(exchange, index, names));
}

/** Equal keys of the same types get the same bucket, in every exchange that has as many. */
export function bucketByHash(keys: readonly Slot[], count: number): pl.Expr {
  const hash = hashOfColumns(keys);
  return pl.floorModulo(pl.wrappingCast(hash, "UInt32"), pl.integer(count, "UInt32"));
}

/** As `distributed`, by a hash of the keys. Decimals take half the room on the disk if they fit. */
export function distributedByKeys(
  flows: readonly Flow[],
  columns: readonly Attribute[],
  keys: readonly Expression[],
  count: number,
): Flow[] {
  const named = keys.map((key) => ({ key, name: freshName(), type: key.type }));
  const narrow = columns.filter(({ type }) => type.kind === "decimal" && type.precision <= 18).map(nameOf);
  const as = (type: pl.IntegerType, plan: LazyPlan): LazyPlan =>
    lazy.withColumns(
      plan,
      narrow.map((name) => pl.cast(pl.col(name), type)),
    );
  const sent = flows.map((flow) => ({
    ...flow,
    plan: as(
      "Int64",
      computed(
        flow.plan,
        named.map(({ name, key }) => [name, key]),
      ),
    ),
  }));
  return distributed(sent, columns.map(nameOf), bucketByHash(named, count), count).map((flow) => ({
    ...flow,
    plan: as("Int128", flow.plan),
  }));
}

function bucketFlow(exchange: Exchange, index: number, names: readonly string[]): Flow {
  return { plan: narrowed(lazy.bucket(exchange, index), names), names, order: "settled", repeatable: true };
}
