import { randomUUID } from "node:crypto";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { mapConcurrently } from "../concurrently.ts";
import { notFound } from "../errors.ts";
import { joinLocation, normalizeLocation } from "../location.ts";
import type { S3Settings } from "../settings.ts";
import type { ByteRange, Content, Ending, Entry, ListOptions, NativeLocation, Storage } from "../storage.ts";
import { type Connection, connect, type ObjectName, objectName, s3Error, statusOf } from "./client.ts";
import { copy, LEAST_PART_BYTES, upload } from "./multipart.ts";
import { s3aLocation } from "./s3a.ts";

const CONFLICT_TRIES = 6;
/** Object metadata that tells a `create` call its own object from a rival's. */
const CREATOR = "sluice-creator";

export class S3Storage implements Storage {
  readonly #settings: S3Settings;
  readonly #atomicBuckets = new Map<string, boolean>();
  #connection: Promise<Connection> | undefined;

  constructor(settings: S3Settings) {
    this.#settings = settings;
  }

  async read(location: string, range?: ByteRange): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for await (const piece of this.stream(location, range)) pieces.push(piece);
    const bytes = Buffer.allocUnsafeSlow(pieces.reduce((size, piece) => size + piece.length, 0));
    pieces.reduce((at, piece) => at + piece.copy(bytes, at), 0);
    return bytes;
  }

  async *stream(location: string, range?: ByteRange): AsyncGenerator<Buffer> {
    if (range !== undefined && range.end <= range.start) return;
    try {
      const { sdk, client } = await this.#connect();
      const Range = range && `bytes=${range.start}-${range.end - 1}`;
      const { Body } = await client.send(new sdk.GetObjectCommand({ ...objectName(location), Range }));
      if (Body instanceof Readable) yield* Body;
    } catch (error) {
      if (statusOf(error) !== 416) throw s3Error("read", location, error, this.#settings);
    }
  }

  write(location: string, content: Content): Promise<number> {
    return this.#attempt("write", location, (connection, name) => upload(connection, name, content));
  }

  create(location: string, content: Uint8Array | string): Promise<boolean> {
    return this.#attempt("write", location, (connection, name) => putIfAbsent(connection, name, content));
  }

  async replace(location: string, content: Content): Promise<void> {
    await this.write(location, content);
  }

  async move(from: string, to: string, ending?: Ending): Promise<void> {
    const found = await this.stat(from);
    if (found?.kind !== "file") throw notFound(from);
    if (ending !== undefined && ending.start < LEAST_PART_BYTES) {
      await this.write(to, Buffer.concat([await this.read(from, { start: 0, end: ending.start }), ending.bytes]));
    } else {
      await this.#attempt("move", from, (connection, name) =>
        copy(connection, name, objectName(to), ending?.start ?? found.size, ending?.bytes),
      );
    }
    if (normalizeLocation(to) !== normalizeLocation(from)) await this.delete(from);
  }

  stat(location: string): Promise<Entry | undefined> {
    return this.#attempt("read", location, async ({ sdk, client }, name): Promise<Entry | undefined> => {
      try {
        if (name.Key !== "" && !name.Key.endsWith("/")) {
          const { ContentLength = 0, LastModified, ETag } = await client.send(new sdk.HeadObjectCommand(name));
          return { location, kind: "file", size: ContentLength, modified: LastModified?.getTime() ?? 0, tag: ETag };
        }
      } catch (error) {
        if (statusOf(error) !== 404) throw error;
      }
      const inside = { Bucket: name.Bucket, Prefix: prefixOf(name), MaxKeys: 1 };
      const { Contents = [] } = await client.send(new sdk.ListObjectsV2Command(inside));
      return Contents.length > 0 || name.Key === "" ? folderEntry(location) : undefined;
    });
  }

  async list(folder: string, { recursive = true, skip }: ListOptions = {}): Promise<Entry[]> {
    const entries = await this.#objects(folder, recursive);
    const start = joinLocation(folder, "/").length;
    // Consoles mark a folder with an empty object whose key ends in a slash.
    return entries
      .filter(({ location }) => !location.endsWith("/") && !(skip && location.slice(start).split("/").some(skip)))
      .sort((a, b) => (a.location < b.location ? -1 : 1));
  }

  async delete(location: string): Promise<void> {
    await this.#attempt("delete", location, ({ sdk, client }, name) => client.send(new sdk.DeleteObjectCommand(name)));
  }

  async deleteFolder(folder: string, options?: { readonly ifEmpty?: boolean }): Promise<void> {
    if (options?.ifEmpty) return;
    const entries = await this.#objects(folder, true);
    await mapConcurrently(entries, ({ location }) => this.delete(location));
  }

  async createsAtomically(folder: string): Promise<boolean> {
    const { Bucket } = objectName(folder);
    const known = this.#atomicBuckets.get(Bucket);
    if (known !== undefined) return known;
    const probe = joinLocation(folder, `.sluice-probe-${randomUUID()}`);
    const atomic = await this.#attempt("write", probe, async (connection, name) => {
      try {
        return (await putIfAbsent(connection, name, "1")) && !(await putIfAbsent(connection, name, "2"));
      } catch (error) {
        if (statusOf(error) === 501) return false;
        throw error;
      }
    });
    await this.delete(probe);
    this.#atomicBuckets.set(Bucket, atomic);
    return atomic;
  }

  native(location: string): NativeLocation | undefined {
    return s3aLocation(location, this.#settings);
  }

  #objects(folder: string, recursive: boolean): Promise<Entry[]> {
    return this.#attempt("list", folder, async ({ sdk, client }, name) => {
      const Prefix = prefixOf(name);
      const located = (key: string): string => joinLocation(folder, "/") + key.slice(Prefix.length);
      const request = { Bucket: name.Bucket, Prefix, Delimiter: recursive ? undefined : "/" };
      const entries: Entry[] = [];
      for await (const page of sdk.paginateListObjectsV2({ client }, request)) {
        for (const { Key = "", Size = 0, LastModified, ETag } of page.Contents ?? []) {
          const modified = LastModified?.getTime() ?? 0;
          entries.push({ location: located(Key), kind: "file", size: Size, modified, tag: ETag });
        }
        for (const { Prefix: key = "" } of page.CommonPrefixes ?? []) {
          entries.push(folderEntry(located(key.slice(0, -1))));
        }
      }
      return entries;
    });
  }

  #connect(): Promise<Connection> {
    this.#connection ??= connect(this.#settings);
    return this.#connection;
  }

  async #attempt<T>(
    verb: string,
    location: string,
    action: (connection: Connection, name: ObjectName) => Promise<T>,
  ): Promise<T> {
    try {
      return await action(await this.#connect(), objectName(location));
    } catch (error) {
      throw s3Error(verb, location, error, this.#settings);
    }
  }
}

/** The SDK repeats a request whose reply was lost, so a refusal may be of the object that this very call made. */
async function putIfAbsent({ sdk, client }: Connection, name: ObjectName, Body: Uint8Array | string): Promise<boolean> {
  const creator = randomUUID();
  for (let tries = 1; ; tries++) {
    try {
      await client.send(
        new sdk.PutObjectCommand({ ...name, Body, IfNoneMatch: "*", Metadata: { [CREATOR]: creator } }),
      );
      return true;
    } catch (error) {
      if (statusOf(error) === 412) {
        return (await client.send(new sdk.HeadObjectCommand(name))).Metadata?.[CREATOR] === creator;
      }
      // 409 means that a rival's write is still under way, and may yet fail.
      if (statusOf(error) !== 409 || tries === CONFLICT_TRIES) throw error;
      await sleep(Math.random() * 50 * 2 ** tries);
    }
  }
}

function prefixOf({ Key }: ObjectName): string {
  return Key === "" || Key.endsWith("/") ? Key : `${Key}/`;
}

function folderEntry(location: string): Entry {
  return { location, kind: "folder", size: 0, modified: 0 };
}
