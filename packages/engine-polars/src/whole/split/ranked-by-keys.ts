import { Types } from "@sluice/core";
import {
  type Attribute,
  allOf,
  columnsOf,
  conjunctsOf,
  expressionsOf,
  itemAt,
  newColumnId,
  type Plan,
} from "@sluice/sql";
import { columnsRead, nameOf } from "../../lower/columns.ts";
import * as pl from "../../polars/dsl.ts";
import { lazy } from "../../polars/lazy-plan.ts";
import { rowBytesOf } from "../estimates.ts";
import { slicedScan } from "../slices.ts";
import { filtered, freshName, indexKey, namesOf, narrowed } from "../translate/flow.ts";
import { distributed, distributedByKeys, type PortionFlows } from "./exchanges.ts";

/**
 * A window over slices of a scan, with a filter on it or not, that sends only its keys through the disk. Its results go back
 * to the slices that their rows came from, and those are read again. Nothing if the rows are so narrow that this does not pay.
 */
export function rankedByKeys(
  top: Plan,
  slices: readonly Plan[],
  flows: PortionFlows,
  buckets: number,
  ordered: boolean,
): Plan[] | undefined {
  const [window, condition] = top.kind === "filter" ? [top.input, top.condition] : [top];
  if (window.kind !== "window" || !slices.every(slicedScan)) return undefined;
  const read = columnsRead(expressionsOf(window));
  const keys = window.input.output.filter((each) => read.has(nameOf(each)));
  if (rowBytesOf(window.input.output) < 3 * rowBytesOf(keys)) return undefined;

  const attribute = (): Attribute => ({ id: newColumnId(), name: "", type: Types.int });
  const [slice, row, ownRow] = [attribute(), attribute(), freshName()];
  const results = window.output.slice(window.input.output.length);
  const [sent, returned] = [
    [...keys, slice, row],
    [row, ...results],
  ];
  const inputs = slices.map((each) => flows.flowOf(each, true));
  const numbered = inputs.map((flow, at) => ({
    ...flow,
    plan: lazy.withColumns(lazy.rowIndex(flow.plan, ownRow), [
      pl.alias(pl.integer(at, "Int32"), nameOf(slice)),
      pl.alias(pl.cast(pl.col(ownRow), "Int32"), nameOf(row)),
    ]),
  }));

  const conjuncts = conjunctsOf(condition);
  const early = conjuncts.filter((test) =>
    [...columnsOf(test)].every((id) => results.some((result) => result.id === id)),
  );
  const late = allOf(conjuncts.filter((test) => !early.includes(test)));
  const ranked = distributedByKeys(numbered, sent, window.partitionBy, buckets).map((bucket) => {
    const flow = flows.flowOf({ ...window, input: flows.leaf(bucket, sent), output: [...sent, ...results] }, false);
    return { ...flow, plan: filtered(flow.plan, allOf(early), [slice, ...returned].map(nameOf)) };
  });

  const names = namesOf(top);
  return distributed(ranked, returned.map(nameOf), pl.col(nameOf(slice)), slices.length).map((ranks, at) => {
    const joined = lazy.join(
      "inner",
      { input: lazy.rowIndex(narrowed(itemAt(inputs, at).plan, namesOf(window.input)), ownRow), keys: [ownRow] },
      { input: lazy.withColumns(ranks.plan, [pl.cast(pl.col(nameOf(row)), "UInt32")]), keys: [nameOf(row)] },
    );
    const plan = filtered(joined, late, ordered ? [...names, ownRow] : names);
    return flows.leaf({ plan, names, order: ordered ? [indexKey(ownRow)] : [], repeatable: false }, top.output);
  });
}
