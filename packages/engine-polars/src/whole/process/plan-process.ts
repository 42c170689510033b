import { type ChildProcess, spawn } from "node:child_process";
import type { FileHandle } from "node:fs/promises";
import { createRequire } from "node:module";
import { noteBuffers } from "@sluice/codecs/columns";
import { messageOf } from "@sluice/core";
import { itemAt } from "@sluice/sql";
import type { Memory } from "../../execution/memory.ts";
import { anonymousFile, readExactly } from "../../execution/temporary-file.ts";
import { decodeIpc } from "../../polars/decode-ipc.ts";
import { EncodedFrame } from "../../polars/encoded-frame.ts";
import { CHUNK_ROWS, Frame } from "../../polars/frame.ts";
import { noteAllocation } from "../../polars/garbage.ts";
import type { LazyPlan, Portioned } from "../../polars/lazy-plan.ts";
import { POLARS_SETTINGS } from "../../polars/run-lazy-plan.ts";
import { isNested, type Slot } from "../../polars/storage-type.ts";
import { PIECE_BYTES } from "../../polars/to-arrow.ts";
import type { Encoding, PlanReply, PlanRequest, ProbeResult, ResultPiece } from "./protocol.ts";

/** A process that has grown past this share of the memory limit, or these bytes, is replaced: it would not shrink. */
const RETIRE_AT = { share: 0.4, bytes: 512 * 2 ** 20 };
/** With room to spare glibc reuses Polars' buffers, which is faster. Otherwise it gives each back as soon as it is freed. */
const ALLOCATOR_SETTINGS = {
  roomy: { MALLOC_MMAP_THRESHOLD_: String(32 << 20), MALLOC_TRIM_THRESHOLD_: String(64 << 20) },
  tight: { MALLOC_MMAP_THRESHOLD_: String(128 << 10) },
};
const CHECK_EVERY_MILLISECONDS = 20;

export interface PlanTask {
  readonly plan: LazyPlan | Portioned;
  readonly probes: readonly LazyPlan[];
  readonly slots: readonly Slot[];
  readonly encoding?: Encoding | undefined;
  /** The plan fails if it needs more bytes of memory than this, or than the limit leaves. */
  readonly mostBytes: number;
  /** Called while the plan runs. If it throws, the plan is stopped. */
  check(): void;
}

/** The rows wait in a temporary file until they are read. `release` must be called, whether they were read or not. */
export interface PlanResult {
  readonly probes: readonly ProbeResult[];
  frames(): AsyncIterable<Frame>;
  release(): void;
}

/** Why a plan gave no result. It has had no effect, so its work can be done in another way. */
export interface PlanFailure {
  readonly failure: string;
  /** Whether the process was killed, as it is when it needs too much memory. */
  readonly wasKilled?: boolean;
}

/** A session's connection to the child process that runs whole plans. The process is started when it is first needed. */
export class PlanProcess {
  private readonly memory: Memory;
  private file: Promise<FileHandle> | undefined;
  private child: { readonly process: ChildProcess; readonly ended: Promise<PlanFailure> } | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  /** The results that are still in the file. A new one is written after the last of them. */
  private readonly unread = new Set<{ readonly end: number }>();
  private closed = false;

  constructor(memory: Memory) {
    this.memory = memory;
  }

  /** Starts the process early, so that it loads Polars while the query is being planned. */
  warmUp(): void {
    this.enqueue(() => this.started()).catch(() => {});
  }

  run(task: PlanTask): Promise<PlanResult | PlanFailure> {
    return this.enqueue(() => this.attempt(task));
  }

  /** Called when a part has ended. Under a tight limit, the operators above it need the memory of the idle process. */
  async rest(): Promise<void> {
    if (this.memory.isTight) await this.enqueue(() => this.stop());
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.stop();
    await this.enqueue(() => this.stop());
    await (await this.file?.catch(() => undefined))?.close();
  }

  private get unreadEnd(): number {
    return Math.max(0, ...[...this.unread].map(({ end }) => end));
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }

  private async attempt(task: PlanTask): Promise<PlanResult | PlanFailure> {
    task.check();
    const started = await this.started().catch((error: unknown) => ({ failure: messageOf(error) }));
    if ("failure" in started) return started;
    const reply = await this.ask(started, task);
    if ("memory" in reply) this.memory.elsewhere = reply.memory;
    // When one portion fails, Polars may still be working on the next.
    if ("failure" in reply && "portions" in task.plan) await this.stop();
    if (this.memory.elsewhere > Math.min(RETIRE_AT.bytes, RETIRE_AT.share * this.memory.limit)) await this.stop();
    task.check();
    if ("failure" in reply) {
      // If the disk is full, the work that takes this plan's place needs the room.
      await started.file.truncate(this.unreadEnd).catch(() => {});
      return reply;
    }
    this.unread.add(reply);
    return {
      probes: reply.probes,
      async *frames() {
        for (const piece of reply.pieces) yield await frameOf(started.file, piece, task.slots);
      },
      release: () => void this.unread.delete(reply),
    };
  }

  private async ask(
    { process: child, ended }: NonNullable<PlanProcess["child"]>,
    task: PlanTask,
  ): Promise<PlanReply | PlanFailure> {
    const request: PlanRequest = {
      plan: task.plan,
      probes: task.probes,
      columns: task.slots.map(({ name, type }) => ({ name, nested: isNested(type) })),
      encoding: task.encoding,
      piece: { rows: CHUNK_ROWS, bytes: Math.min(PIECE_BYTES, this.memory.operatorBudget / 6) },
      position: this.unreadEnd,
      memory: Math.min(task.mostBytes, this.memory.spare),
    };
    // This timer also keeps Node from exiting while the plan runs.
    const watch = setInterval(() => {
      try {
        task.check();
      } catch {
        child.kill("SIGKILL");
      }
    }, CHECK_EVERY_MILLISECONDS);
    const replied = new Promise<PlanReply>((resolve) => child.once("message", resolve));
    try {
      child.send(request);
      return await Promise.race([replied, ended]);
    } catch (error) {
      return { failure: messageOf(error) };
    } finally {
      clearInterval(watch);
    }
  }

  private async started(): Promise<NonNullable<PlanProcess["child"]> & { readonly file: FileHandle }> {
    if (this.closed) throw new Error("the session is closed");
    this.file ??= anonymousFile();
    const file = await this.file;
    this.child ??= this.spawn(file);
    return { ...this.child, file };
  }

  private spawn(file: FileHandle): NonNullable<PlanProcess["child"]> {
    const script = createRequire(import.meta.url).resolve("#plan-process");
    // Node's options are for the user's program, and reading extra certificates would only delay the start.
    const { NODE_OPTIONS, NODE_EXTRA_CA_CERTS, ...inherited } = process.env;
    const child = spawn(process.execPath, [script], {
      stdio: ["ignore", "ignore", "ignore", file.fd, "ipc"],
      serialization: "advanced",
      env: { ...ALLOCATOR_SETTINGS[this.memory.isTight ? "tight" : "roomy"], ...inherited, ...POLARS_SETTINGS },
      windowsHide: true,
    });
    child.unref();
    child.channel?.unref();
    const ended = new Promise<PlanFailure>((resolve) => {
      child.on("error", (error) => resolve({ failure: error.message }));
      child.on("exit", (code, signal) =>
        resolve({ failure: `the plan process ended with ${signal ?? code}`, wasKilled: signal === "SIGKILL" }),
      );
    }).finally(() => {
      child.kill("SIGKILL");
      this.child = undefined;
      this.memory.elsewhere = 0;
    });
    return { process: child, ended };
  }

  private async stop(): Promise<void> {
    this.child?.process.ref();
    this.child?.process.kill("SIGKILL");
    await this.child?.ended;
  }
}

async function frameOf(file: FileHandle, piece: ResultPiece, slots: readonly Slot[]): Promise<Frame> {
  const { rows } = piece;
  if ("parquet" in piece)
    return new EncodedFrame(await readExactly(file, piece.parquet.position, piece.parquet.size), rows);
  const data = await Promise.all(
    piece.columns.map(async ({ position, size }, at) => {
      noteAllocation(size);
      noteBuffers(size);
      return decodeIpc([await readExactly(file, position, size)], itemAt(slots, at).type, rows);
    }),
  );
  return Frame.fromArrow(slots, data, rows);
}
