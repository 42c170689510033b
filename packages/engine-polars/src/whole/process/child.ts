/**
 * The plan process. Polars cannot cancel a running plan, bound its memory or keep quiet about a panic, so whole plans run
 * here, in a process that the engine can kill and whose standard error goes nowhere. It loads nothing but Polars.
 */
import { readFileSync } from "node:fs";
import { polars } from "../../polars/binding.ts";
import { collectGarbage } from "../../polars/garbage.ts";
import { LazyPlanRun, LazyPlanRuns } from "../../polars/run-lazy-plan.ts";
import type { PlanReply, PlanRequest, ProbeResult } from "./protocol.ts";
import { ResultWriter } from "./result-writer.ts";

const WATCH_EVERY_MILLISECONDS = 10;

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
  const result = new ResultWriter(request);
  const probes: ProbeResult[] = [];
  const { plan } = request;
  try {
    // A plan shares what it holds with its probes. Portions are freed one by one, and leave their probes only the counts.
    if ("portions" in plan) await runs.each(plan.portions, (rows) => result.add(rows));
    for (const probe of request.probes) {
      const began = performance.now();
      const values = (await run.collect(probe)).getColumns()[0]?.toTypedArray();
      if (!(values instanceof Float64Array) || values[0] === undefined) throw new Error("a probe gave no number");
      probes.push({ value: values[0], milliseconds: performance.now() - began });
    }
    if ("kind" in plan) await result.add(await run.collect(plan));
    return { probes, pieces: result.pieces, end: result.end };
  } finally {
    runs.close();
  }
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
