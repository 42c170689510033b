/**
 * The plan process. Polars cannot cancel a running plan, bound its memory or keep quiet about a panic, so whole plans run
 * here, in a process that the engine can kill and whose standard error goes nowhere. It loads nothing but Polars.
 */
import { readFileSync } from "node:fs";
import { type NativeFrame, type NativeSeries, polars } from "../../polars/binding.ts";
import { writeFrame } from "../../polars/exchange-file.ts";
import { collectGarbage } from "../../polars/garbage.ts";
import { LazyPlanRun, LazyPlanRuns } from "../../polars/run-lazy-plan.ts";
import { type PlanReply, type PlanRequest, type ProbeResult, RESULT_FILE, type ResultPiece } from "./protocol.ts";

const WATCH_EVERY_MILLISECONDS = 10;

interface Written {
  readonly pieces: ResultPiece[];
  end: number;
}

/** Exiting in the usual way would wait for Polars' threads. */
function end(): void {
  process.kill(process.pid, "SIGKILL");
}

/** Resident memory, less the code of Node and Polars where Linux tells it apart, since both processes share that. */
function ownMemory(): number {
  if (process.platform !== "linux") return process.memoryUsage.rss();
  return 1024 * Number(/RssAnon:\s*(\d+)/.exec(readFileSync("/proc/self/status", "latin1"))?.[1] ?? 0);
}

async function answer(request: PlanRequest): Promise<Omit<Extract<PlanReply, { end: number }>, "memory">> {
  const runs = new LazyPlanRuns();
  const run = new LazyPlanRun(runs);
  const written: Written = { pieces: [], end: request.position };
  const probes: ProbeResult[] = [];
  const { plan } = request;
  try {
    // A plan shares what it holds with its probes. Portions are freed one by one, and leave their probes only the counts.
    if ("portions" in plan) await runs.each(plan.portions, (rows) => write(rows, request, written));
    for (const probe of request.probes) {
      const began = performance.now();
      const values = (await run.collect(probe)).getColumns()[0]?.toTypedArray();
      if (!(values instanceof Float64Array) || values[0] === undefined) throw new Error("a probe gave no number");
      probes.push({ value: values[0], milliseconds: performance.now() - began });
    }
    if ("kind" in plan) await write(await run.collect(plan), request, written);
    return { probes, ...written };
  } finally {
    runs.close();
  }
}

async function write(result: NativeFrame, request: PlanRequest, written: Written): Promise<void> {
  const columns = request.columns.map(({ name, nested }) => ({ series: result.column(name), nested }));
  const bytes = columns.reduce((sum, { series }) => sum + series.estimatedSize(), 0);
  const count = Math.max(Math.round(result.height / request.piece.rows), Math.ceil(bytes / request.piece.bytes), 1);
  const step = Math.ceil(result.height / count);
  for (let start = 0; start < result.height; start += step) {
    if (start > 0) await collectGarbage("minor");
    const rows = Math.min(step, result.height - start);
    const places = columns.map(({ series, nested }) => {
      // Polars writes a slice of lists by converting all the lists that it was cut from, so those are copied first.
      const values = nested && count > 1 ? copied(series, start, rows) : series.slice(start, rows);
      const place = {
        position: written.end,
        size: writeFrame(new (polars().JsDataFrame)([values]), RESULT_FILE, written.end),
      };
      written.end += place.size;
      return place;
    });
    written.pieces.push({ rows, columns: places });
  }
}

function copied(series: NativeSeries, start: number, rows: number): NativeSeries {
  const indices = new Uint32Array(rows).map((_, at) => at);
  return series.slice(start, rows).takeWithSeries(polars().JsSeries.newUint32Array("", indices));
}

// The channel closes however the engine's process ends, also by `kill -9`.
process.on("disconnect", end);
process.on("message", async (request: PlanRequest) => {
  const watch = setInterval(() => ownMemory() > request.memory && end(), WATCH_EVERY_MILLISECONDS);
  const outcome = await answer(request).catch((error: unknown) => ({ failure: String(error) }));
  clearInterval(watch);
  process.send?.({ ...outcome, memory: ownMemory() } satisfies PlanReply);
  await collectGarbage();
});
polars();
