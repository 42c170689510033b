import { randomUUID } from "node:crypto";
import type * as grpc from "@grpc/grpc-js";
import { type NativeTarget, type Schema, SluiceError, type Sql } from "@sluice/core";
import type { Cluster } from "../settings.ts";
import { readSchema } from "./data-types.ts";
import { errorInfo, plainPaths, readThrown, sparkError, type Thrown, transportError } from "./failure.ts";
import { commands, type Plan, plans } from "./plans.ts";
import { entries, Fields, message } from "./wire.ts";

const SERVICE = "/spark.connect.SparkConnectService/";
/** For calls that run no job. A server that has just started is slow to answer its first. */
const [SETTINGS_MS, CLEAN_UP_MS] = [60_000, 10_000];
const [INTERRUPT_OPERATION, EXPLAIN_SIMPLE] = [3, 1];

type Body = Parameters<typeof message>[0];

export interface Written {
  readonly rows: number;
  /** Those that had rows to write. */
  readonly tasks: readonly number[];
}

const same = (bytes: Buffer): Buffer => bytes;

/** One Spark Connect session. Every failure leaves it as a `SluiceError`, or as the signal's reason. */
export class Client {
  readonly #cluster: Cluster;
  readonly #channel: grpc.Client;
  readonly #headers: grpc.Metadata;
  readonly #signal: AbortSignal;
  readonly #id = randomUUID();
  readonly #calls = new Set<{ cancel(): void }>();
  /** The SQL that has been sent, the latest first: an error at run time may point into any view. */
  readonly #texts: Sql[] = [];
  /** Given back with each call, so that a restarted server refuses it and does not start a session without our settings. */
  #serverId: string | undefined;
  #closed = false;
  readonly #cancelAll = (): void => {
    for (const call of this.#calls) call.cancel();
  };

  private constructor(cluster: Cluster, channel: grpc.Client, headers: grpc.Metadata, signal: AbortSignal) {
    this.#cluster = cluster;
    this.#channel = channel;
    this.#headers = headers;
    this.#signal = signal;
    signal.addEventListener("abort", this.#cancelAll);
  }

  static async open(cluster: Cluster, signal: AbortSignal): Promise<Client> {
    const { Client: Channel, credentials, Metadata } = await import("@grpc/grpc-js");
    const headers = new Metadata();
    for (const [name, value] of Object.entries(cluster.headers)) headers.set(name, value);
    const channel = new Channel(
      `dns:${cluster.address}`,
      cluster.tls ? credentials.createSsl(cluster.tls.ca) : credentials.createInsecure(),
      {
        "grpc.max_receive_message_length": -1,
        "grpc.service_config_disable_resolution": 1,
        "grpc.enable_http_proxy": Number(!cluster.isLoopback),
        // No retries, which would keep a copy of each upload, and no back-off left over from an earlier session.
        "grpc.enable_retries": 0,
        "grpc.use_local_subchannel_pool": 1,
        // The shortest that a gRPC server allows by default.
        "grpc.keepalive_time_ms": 310_000,
      },
    );
    return new Client(cluster, channel, headers, signal);
  }

  /** A query as a plan. Errors that point into it are placed in the user's file. */
  sql(text: Sql): Plan {
    this.#texts.unshift(text);
    return plans.sql(text);
  }

  async set(settings: Readonly<Record<string, string>>): Promise<void> {
    const operation = message({ 1: message({ 1: entries(settings) }) });
    const reply = await this.#ask("Config", { 3: operation, 4: this.#cluster.agent, 8: this.#serverId }, SETTINGS_MS);
    this.#serverId = reply.text(4) || undefined;
  }

  async schema(plan: Plan, milliseconds?: number): Promise<Schema> {
    const body = { 4: message({ 1: message({ 1: plan }) }), 17: this.#serverId };
    const reply = await this.#ask("AnalyzePlan", body, milliseconds);
    return readSchema(reply.message(2).message(1));
  }

  async explain(plan: Plan): Promise<string> {
    const explain = message({ 1: message({ 1: plan }), 2: EXPLAIN_SIMPLE });
    return plainPaths((await this.#ask("AnalyzePlan", { 5: explain, 17: this.#serverId })).message(3).text(1));
  }

  async createView(name: string, plan: Plan): Promise<void> {
    await this.#command(commands.createView(name, plan));
  }

  /** Computes the rows now, and returns a plan that reads them. */
  async checkpoint(plan: Plan): Promise<Plan> {
    const result = (await this.#command(commands.checkpoint(plan))).find((reply) => reply.has(19));
    if (result === undefined) throw new SluiceError("external", "Spark did not keep the rows that it was asked to");
    return plans.cached(result.message(19).message(1).text(1));
  }

  async write(plan: Plan, target: NativeTarget): Promise<Written> {
    if (target.format === "jdbc") {
      // This writer reports no metrics, so the rows are kept, and counted apart.
      const kept = await this.checkpoint(plan);
      await this.#command(commands.write(kept, target));
      return this.write(kept, { format: "noop", options: {}, appends: true });
    }
    const name = randomUUID();
    const replies = await this.#command(
      commands.write(plans.counted(plans.withFieldIds(plan, target.fieldIds), name), target),
    );
    const observed = replies.flatMap((reply) => reply.messages(6)).findLast((metrics) => metrics.text(1) === name);
    if (observed === undefined) throw new SluiceError("external", "Spark did not say how many rows it wrote");
    const [rows, tasks] = observed.messages(2);
    return {
      rows: rows?.integer(7) ?? 0,
      tasks: (tasks?.message(22).messages(2) ?? []).map((task) => task.integer(6)),
    };
  }

  /** The result, as Arrow IPC streams of one batch each. */
  async *rows(plan: Plan): AsyncGenerator<{ readonly rows: number; readonly stream: Buffer }> {
    for await (const reply of this.#execute(message({ 1: plan }))) {
      const batch = reply.message(2);
      if (batch.integer(1) > 0) yield { rows: batch.integer(1), stream: batch.bytes(2) };
    }
  }

  /** Releasing the session stops its jobs and drops its views. A server that is gone has nothing to release. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#signal.removeEventListener("abort", this.#cancelAll);
    this.#cancelAll();
    await this.#tidy("ReleaseSession", {});
    this.#channel.close();
  }

  async #command(command: Buffer): Promise<Fields[]> {
    const replies: Fields[] = [];
    for await (const reply of this.#execute(message({ 2: command }))) if (!reply.has(18)) replies.push(reply);
    return replies;
  }

  async *#execute(plan: Buffer): AsyncGenerator<Fields> {
    this.#checkOpen();
    const operation = randomUUID();
    const request = this.#request({ 3: plan, 4: this.#cluster.agent, 6: operation, 8: this.#serverId });
    const call = this.#channel.makeServerStreamRequest(`${SERVICE}ExecutePlan`, same, same, request, this.#headers);
    // Cancelling raises an error, which by then nothing may be reading.
    call.on("error", () => {});
    this.#calls.add(call);
    let finished = false;
    try {
      for await (const reply of call) yield new Fields(reply);
      finished = true;
    } catch (error) {
      throw await this.#explained(error);
    } finally {
      this.#calls.delete(call);
      if (!finished) call.cancel();
      if (!finished && !this.#closed) await this.#tidy("Interrupt", { 4: INTERRUPT_OPERATION, 6: operation });
    }
  }

  async #ask(method: string, body: Body, milliseconds = Number.POSITIVE_INFINITY): Promise<Fields> {
    this.#checkOpen();
    try {
      return await this.#unary(method, body, milliseconds, this.#calls);
    } catch (error) {
      throw await this.#explained(error);
    }
  }

  /** A call that is made even after an abort, and whose failure must not hide the outcome of the work. */
  #tidy(method: string, body: Body): Promise<Fields> {
    return this.#unary(method, body, CLEAN_UP_MS, new Set()).catch(() => new Fields());
  }

  #unary(method: string, body: Body, milliseconds: number, calls: Set<{ cancel(): void }>): Promise<Fields> {
    return new Promise((resolve, reject) => {
      const options = { deadline: Date.now() + milliseconds };
      const call = this.#channel.makeUnaryRequest(
        SERVICE + method,
        same,
        same,
        this.#request(body),
        this.#headers,
        options,
        (error, reply) => {
          calls.delete(call);
          if (error) reject(error);
          else resolve(new Fields(reply));
        },
      );
      calls.add(call);
    });
  }

  #request(body: Body): Buffer {
    return message({ 1: this.#id, 2: message({ 1: this.#cluster.user }), ...body });
  }

  #checkOpen(): void {
    this.#signal.throwIfAborted();
    if (this.#closed) throw new SluiceError("internal", "the Spark session has been closed");
  }

  async #explained(error: unknown): Promise<unknown> {
    this.#checkOpen();
    if (!isServiceError(error)) return error;
    const info = errorInfo(error);
    if (info.size === 0) return transportError(error, this.#cluster);
    const summary: Thrown = {
      classes: info.get("classes")?.match(/[\w.$]+/g) ?? [],
      message: error.details,
      condition: info.get("errorClass") ?? "",
      state: info.get("sqlState") ?? "",
      parameters: new Map(),
    };
    const id = info.get("errorId");
    const [outer = summary, ...causes] = id ? readThrown(await this.#tidy("FetchErrorDetails", { 3: id })) : [];
    return sparkError(outer, causes, this.#texts);
  }
}

function isServiceError(error: unknown): error is grpc.ServiceError {
  return error instanceof Error && "metadata" in error && "details" in error;
}
