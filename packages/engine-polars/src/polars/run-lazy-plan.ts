import { type NativeExpr, type NativeFrame, type NativeLazyFrame, polars } from "./binding.ts";
import { cast, rowCount } from "./dsl.ts";
import { ExchangeFile } from "./exchange-file.ts";
import { collectGarbage } from "./garbage.ts";
import type { Exchange, LazyPlan } from "./lazy-plan.ts";

/** The settings that the process which runs plans needs in its environment. */
export const POLARS_SETTINGS: Readonly<Record<string, string>> = {
  // Without this, only the call that blocks the thread uses Polars' streaming engine.
  POLARS_FORCE_NEW_STREAMING: "1",
  // Files are read and not mapped, since the pages of a mapped file count as the process's memory.
  POLARS_FORCE_ASYNC: "1",
};

const SCAN_OPTIONS = { parallel: "auto", glob: false, hivePartitioning: false, cache: false, useStatistics: false };

/** What the plans of one request have in common. */
export class LazyPlanRuns {
  /** The number of rows of each `hold` node that has been computed. */
  readonly heldRows = new Map<LazyPlan, number>();
  private readonly files = new Map<Exchange, Promise<ExchangeFile>>();
  private readonly opened: ExchangeFile[] = [];

  /** Gives `use` the rows of each plan in turn, and frees them. Two plans run at once, since this thread has work for each too. */
  async each(plans: readonly LazyPlan[], use: (rows: NativeFrame) => void | Promise<void>): Promise<void> {
    const running: Promise<NativeFrame>[] = [];
    const useFirst = async (): Promise<void> => {
      for (const rows of running.splice(0, 1)) await use(await rows);
    };
    for (const plan of plans) {
      running.push(new LazyPlanRun(this).collect(plan));
      // A failure is met when the plan's turn comes.
      running.at(-1)?.catch(() => {});
      if (running.length < 2) continue;
      await useFirst();
      await collectGarbage();
    }
    await useFirst();
  }

  async bucket(exchange: Exchange, index: number): Promise<NativeFrame> {
    const file = this.files.get(exchange) ?? this.fill(exchange);
    this.files.set(exchange, file);
    return (await file).read(index);
  }

  close(): void {
    for (const file of this.opened) file.close();
  }

  private async fill({ inputs, by }: Exchange): Promise<ExchangeFile> {
    const file = new ExchangeFile(by);
    this.opened.push(file);
    await this.each(inputs, (rows) => file.add(rows));
    return file;
  }
}

/** Runs plans that may share nodes. A `hold` node is computed once, however many of them read it. */
export class LazyPlanRun {
  private readonly built = new Map<LazyPlan, NativeLazyFrame>();
  private readonly runs: LazyPlanRuns;

  constructor(runs: LazyPlanRuns) {
    this.runs = runs;
  }

  async collect(plan: LazyPlan): Promise<NativeFrame> {
    // Filters, projections and slices may move towards the scans. Polars' other rewrites assume its own semantics.
    return (await this.build(plan)).optimizationToggle(true, true, true, false, true, false, false, false).collect();
  }

  private async build(plan: LazyPlan): Promise<NativeLazyFrame> {
    const built = this.built.get(plan) ?? (await this.node(plan));
    this.built.set(plan, built);
    return built;
  }

  private async node(plan: LazyPlan): Promise<NativeLazyFrame> {
    switch (plan.kind) {
      case "scan":
        return scan(plan.paths);
      case "select":
        return (await this.build(plan.input)).select(plan.columns.map(parsed));
      case "withColumns":
        return (await this.build(plan.input)).withColumns(plan.columns.map(parsed));
      case "filter":
        return (await this.build(plan.input)).filter(parsed(plan.condition));
      case "groupBy":
        return (await this.build(plan.input)).groupby(plan.keys.map(parsed), false).agg(plan.values.map(parsed));
      case "join": {
        const [left, right] = [await this.build(plan.left.input), await this.build(plan.right.input)];
        return left.join(right, named(plan.left.keys), named(plan.right.keys), true, false, plan.how, "_right", false);
      }
      case "union": {
        const inputs: NativeLazyFrame[] = [];
        for (const input of plan.inputs) inputs.push(await this.build(input));
        return polars().concatLf(inputs, "vertical", false, true, false, true);
      }
      case "sort":
        return (await this.build(plan.input)).sort(plan.by, false, plan.nullsLast, plan.isStable);
      case "slice":
        return (await this.build(plan.input)).slice(plan.offset, plan.length);
      case "rowIndex":
        return (await this.build(plan.input)).withRowIndex(plan.name, 0);
      case "explode":
        return (await this.build(plan.input)).explode(named(plan.names));
      case "hold": {
        const frame = await this.collect(plan.input);
        this.runs.heldRows.set(plan, frame.height);
        return frame.lazy();
      }
      case "count": {
        const known = this.runs.heldRows.get(plan.input);
        if (known === undefined) return (await this.build(plan.input)).select([parsed(cast(rowCount, "Float64").json)]);
        return new (polars().JsDataFrame)([polars().JsSeries.newFloat64Array("", Float64Array.of(known))]).lazy();
      }
      case "bucket":
        return (await this.runs.bucket(plan.exchange, plan.index)).lazy();
    }
  }
}

export function parsed(json: string): NativeExpr {
  return polars().JsExpr.deserialize(Buffer.from(json), "json");
}

function named(names: readonly string[]): NativeExpr[] {
  return names.map((name) => polars().col(name));
}

/** The builder takes a single path, so the others are put into its plan's JSON form. */
function scan(paths: readonly string[]): NativeLazyFrame {
  const plan = JSON.parse(polars().scanParquet("", SCAN_OPTIONS).serialize("json").toString());
  plan.Scan.sources.Paths = paths.map((inner) => ({ inner }));
  return polars().JsLazyFrame.deserialize(Buffer.from(JSON.stringify(plan)), "json");
}
