import { countUses, type Plan, type Scan, type ViewDefinition } from "@sluice/sql";
import { below, operatorsOf } from "../execution/traverse.ts";
import type { Portioned } from "../polars/lazy-plan.ts";
import type { Estimates } from "./estimates.ts";
import { slicedScan } from "./slices.ts";
import { type SplitOptions, splitPlans } from "./split/split-plan.ts";
import { leastMemory } from "./split/working-memory.ts";
import { translate, type WholePlan } from "./translate/translator.ts";

/** A join or an explode whose result may be larger than this is left to the chunk pipeline, which never holds it all. */
const MOST_STREAMED_BYTES = 512 * 2 ** 20;
/** Polars needs about this many times the size of the rows that it sorts. */
const WORKING_FACTOR = 2;

/** A largest part of a query that Polars runs by itself. */
export type Part =
  /** Only filters and projections over one scan. It runs on a slice of the files at a time, in bounded memory. */
  | { readonly kind: "sliced"; readonly scan: Scan }
  /** It runs once, to its end, before its first row is given. If it does not fit in memory, `split` parts take its place. */
  | { readonly kind: "whole"; readonly plan: WholePlan }
  /** As `whole`, for more rows than fit in memory. Each of the plans is tried in turn, until one has enough memory. */
  | { readonly kind: "split"; readonly plans: readonly WholePlan<Portioned>[] };

export interface PartOptions extends SplitOptions {
  /** The most demanding kind of part to find. Those before it in this list have been tried: whole, split, sliced. */
  readonly kind: Part["kind"];
  /** Whether the view's rows are already kept, so that its definition will not run. */
  isReady(definition: ViewDefinition): boolean;
}

/** The parts of a query, by their topmost operators. The chunk pipeline runs the operators above them. */
export function findParts(root: Plan, { inputs, estimates, memory, kind, isReady }: PartOptions): Map<Plan, Part> {
  const uses = countUses(root);
  const withFewGroups = estimates.assuming(() => 0);
  const refused = new Set<Plan>();
  const parts = new Map<Plan, Part>();

  /** A sum of doubles may differ from one run to the next, so a view that is costly or has one is never computed twice. */
  const sharesAView = (plan: Plan): boolean =>
    [...countUses(plan)].some(([definition, count]) => count !== uses.get(definition) && !slicedScan(definition.plan));

  const partAt = (plan: Plan): Part | undefined => {
    // The chunk pipeline counts and times a step that is not inside a part.
    if (plan.kind === "view" || refused.has(plan)) return undefined;
    const scan = slicedScan(plan);
    if (!scan && (kind === "sliced" || sharesAView(plan))) return undefined;
    const whole = translate(plan, { rangesOf: (each) => inputs.get(each)?.ranges, estimates, refused });
    if (whole === undefined || scan) return whole && scan && { kind: "sliced", scan };
    const fits = kind === "whole" && leastMemory(plan, withFewGroups) <= memory.whole;
    if (isBetterStreamed(plan, estimates, fits)) return undefined;
    if (kind === "whole") return sortedBytes(plan, estimates) > memory.whole ? undefined : { kind, plan: whole };
    const plans = splitPlans(plan, { inputs, estimates, memory });
    return plans.length === 0 ? undefined : { kind: "split", plans };
  };

  operatorsOf(root, (plan) => {
    const part = partAt(plan);
    if (part) parts.set(plan, part);
    return part !== undefined || (plan.kind === "view" && isReady(plan.definition));
  });
  return parts;
}

/** Whether the chunk pipeline would give the plan's rows as they come, where Polars would first compute very many. */
function isBetterStreamed(root: Plan, estimates: Estimates, fits: boolean): boolean {
  // What does not fit in memory goes through the disk in either case.
  const isLarge = fits && estimates.bytesOf(root) > MOST_STREAMED_BYTES;
  const check = (plan: Plan, limited: boolean): boolean => {
    if (plan.kind === "aggregate" || plan.kind === "sort") return false;
    if (plan.kind === "window" && plan.orderBy.length > 0) return false;
    if (plan.kind === "join" || plan.kind === "window") return isLarge || limited;
    // An explode's repeated values reach a sink without being copied, and the others need not wait for their input.
    if (plan.kind === "generate" || plan.kind === "union" || plan.kind === "scan") return true;
    return below(plan).some((input) => check(input, limited || plan.kind === "limit"));
  };
  return check(root, false);
}

/** About the most memory that a sort in the plan needs. A grouping is often far smaller than its estimate, so it is not counted. */
function sortedBytes(root: Plan, estimates: Estimates): number {
  const sorts = operatorsOf(root).filter(
    (plan) => plan.kind === "sort" && !operatorsOf(plan).some(({ kind }) => kind === "aggregate"),
  );
  return WORKING_FACTOR * Math.max(0, ...sorts.map((plan) => estimates.bytesOf(plan)));
}
