import { request as http, type IncomingHttpHeaders } from "node:http";
import { request as https } from "node:https";
import { dirname } from "node:path/posix";
import { text } from "node:stream/consumers";
import { messageOf, SluiceError, z } from "@sluice/core";
import type { Endpoint } from "./endpoint.ts";
import { type Entry, entryOf } from "./entry.ts";
import type { Ledger } from "./ledgers.ts";
import { type MessageId, WHOLE_ENTRY } from "./message-id.ts";

const TIMEOUT_MILLISECONDS = 20_000;
const MOST_REDIRECTS = 5;

const messageId = z.object({ ledgerId: z.int(), entryId: z.int(), batchIndex: z.int().default(-1) });
const internalStats = z.object({
  currentLedgerEntries: z.int(),
  lastConfirmedEntry: z.string(),
  ledgers: z.array(z.object({ ledgerId: z.int(), entries: z.int() })),
});
const holdings = z.object({ totalSize: z.number(), cursors: z.record(z.string(), z.unknown()).default({}) });
const retention = z.object({ retentionTimeInMinutes: z.number(), retentionSizeInMB: z.number() });
const schemaVersion = z.object({ version: z.int(), type: z.string(), data: z.string() });

export type TopicSchema = z.output<typeof schemaVersion>;

interface Sending {
  readonly body?: unknown;
  readonly timeout?: number | undefined;
}

interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

/** The admin API. A topic is `TENANT/NAMESPACE/NAME`, with each part URL-encoded. */
export class Admin {
  readonly #endpoint: Endpoint;
  #hasTransactions = true;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  /** The topic's partitions as topics, or itself if it has none. Asked first, since a reader would create a missing one. */
  async partitions(topic: string): Promise<string[]> {
    const reply = await this.#send("GET", `persistent/${topic}/partitions`);
    if (reply.status === 404) throw this.#missing(topic);
    const { partitions } = this.#parse(reply, z.object({ partitions: z.int() }));
    return partitions === 0 ? [topic] : Array.from({ length: partitions }, (_, index) => `${topic}-partition-${index}`);
  }

  /** Nothing if the partition has never held a message. */
  async lastId(partition: string): Promise<MessageId | undefined> {
    const id = await this.#id(`persistent/${partition}/lastMessageId`, partition);
    return id.entry < 0 ? undefined : id;
  }

  /** The last entry before any open transaction. Nothing if the broker has no transactions, or will not say. */
  async lastStableId(partition: string): Promise<MessageId | undefined> {
    if (!this.#hasTransactions) return undefined;
    const reply = await this.#send("GET", `../v3/transactions/transactionBufferStats/${partition}`);
    this.#hasTransactions = reply.status === 200;
    if (!this.#hasTransactions) return undefined;
    const { maxReadPosition } = this.#parse(reply, z.object({ maxReadPosition: z.string().optional() }));
    const [ledger, entry] = maxReadPosition?.split(":").map(Number) ?? [];
    return ledger === undefined || entry === undefined ? undefined : { ledger, entry, batch: WHOLE_ENTRY };
  }

  /** The first entry at or after a time. */
  idAt(partition: string, milliseconds: number): Promise<MessageId> {
    return this.#id(`persistent/${partition}/messageid/${milliseconds}`, partition);
  }

  async ledgers(partition: string): Promise<Ledger[]> {
    const { ledgers, lastConfirmedEntry } = this.#parse(
      await this.#send("GET", `persistent/${partition}/internalStats`),
      internalStats,
    );
    // An open ledger is listed with no entries.
    const [open, last = -1] = lastConfirmedEntry.split(":").map(Number);
    return ledgers.map(({ ledgerId, entries }) => ({ id: ledgerId, entries: ledgerId === open ? last + 1 : entries }));
  }

  /** The partition's size, and its subscriptions' names. */
  async holdings(partition: string): Promise<{ readonly bytes: number; readonly subscriptions: readonly string[] }> {
    const { totalSize, cursors } = this.#parse(
      await this.#send("GET", `persistent/${partition}/internalStats`),
      holdings,
    );
    // The names are encoded as in a form.
    return { bytes: totalSize, subscriptions: [...new URLSearchParams(Object.keys(cursors).join("&")).keys()] };
  }

  /** The policy in force, where -1 is no limit. Nothing if the broker will not say. */
  async retention(topic: string): Promise<z.output<typeof retention> | undefined> {
    const own = await this.#send("GET", `persistent/${topic}/retention?applied=true`);
    // A broker on which topics have no policies of their own answers 405.
    const reply = own.status === 405 ? await this.#send("GET", `namespaces/${dirname(topic)}/retention`) : own;
    return (reply.status === 200 && reply.body !== "") || reply.status >= 500
      ? this.#parse(reply, retention)
      : undefined;
  }

  /** Every version, oldest first. */
  async schemas(topic: string): Promise<TopicSchema[]> {
    const reply = await this.#send("GET", `schemas/${topic}/schemas`);
    if (reply.status === 404) return [];
    return this.#parse(reply, z.object({ getSchemaResponses: z.array(schemaVersion) })).getSchemaResponses.sort(
      (a, b) => a.version - b.version,
    );
  }

  async entry(partition: string, id: MessageId, timeout?: number): Promise<Entry> {
    const reply = await this.#send("HEAD", `persistent/${partition}/ledger/${id.ledger}/entry/${id.entry}`, {
      timeout,
    });
    this.#require(reply);
    return entryOf(id, reply.headers);
  }

  /** Makes this entry the subscription's next, which keeps its ledger and all later ones from being deleted. */
  async holdFrom(partition: string, subscription: string, { ledger, entry }: MessageId): Promise<void> {
    const path = `persistent/${partition}/subscription/${encodeURIComponent(subscription)}`;
    const id = { ledgerId: ledger, entryId: entry, partitionIndex: -1 };
    const moved = await this.#send("POST", `${path}/resetcursor`, { body: id });
    this.#require(moved.status === 404 ? await this.#send("PUT", path, { body: id }) : moved);
  }

  async #id(path: string, partition: string): Promise<MessageId> {
    const reply = await this.#send("GET", path);
    if (reply.status === 404) throw this.#missing(partition);
    const { ledgerId, entryId, batchIndex } = this.#parse(reply, messageId);
    return { ledger: ledgerId, entry: entryId, batch: batchIndex };
  }

  #missing(topic: string): SluiceError {
    return new SluiceError(
      "external",
      `there is no topic persistent://${decodeURIComponent(topic)} in ${this.#endpoint.where}`,
      {
        remedy: "Check its name, and the depot's tenant. Sluice never creates a topic.",
      },
    );
  }

  #require({ status, body }: Reply): void {
    if (status < 300) return;
    const refused = status === 401 || status === 403;
    throw this.#endpoint.failure(`it answered ${status}${refused ? "" : ` ${body.trim().slice(0, 200)}`}`, refused);
  }

  #parse<T>(reply: Reply, shape: z.ZodType<T>): T {
    this.#require(reply);
    try {
      return shape.parse(JSON.parse(reply.body));
    } catch {
      throw this.#endpoint.failure("its answer is not that of Pulsar's admin API", false);
    }
  }

  /** A broker that does not own the topic redirects to the one that does. */
  async #send(method: string, path: string, { body, timeout = TIMEOUT_MILLISECONDS }: Sending = {}): Promise<Reply> {
    const { adminUrl, headers, ca, signal } = this.#endpoint;
    let url = new URL(`${adminUrl.replace(/\/$/, "")}/admin/v2/${path}`);
    for (let redirects = 0; ; redirects++) {
      const options = {
        method,
        ca,
        signal,
        timeout,
        headers: { ...headers, "content-type": "application/json" },
      };
      const reply = await new Promise<Reply>((resolve, reject) => {
        const request = (url.protocol === "https:" ? https : http)(url, options, (response) => {
          text(response).then(
            (answer) => resolve({ status: response.statusCode ?? 0, headers: response.headers, body: answer }),
            reject,
          );
        });
        request.on("timeout", () => request.destroy(new Error("it did not answer in time"))).on("error", reject);
        request.end(body === undefined ? undefined : JSON.stringify(body));
      }).catch((error: unknown) => {
        throw this.#endpoint.failure(messageOf(error), /certificate/.test(messageOf(error)));
      });
      if (reply.status !== 307 || reply.headers.location === undefined || redirects === MOST_REDIRECTS) return reply;
      url = new URL(reply.headers.location, url);
    }
  }
}
