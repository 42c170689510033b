import { type Position, type Range, SluiceError } from "@sluice/core";
import { isNotFound, mapConcurrently } from "@sluice/storage";
import type { Settings } from "../formats/format.ts";
import type { SourceOptions } from "../options.ts";
import type { DataFile } from "./listing.ts";
import { between, FileIdentity, type Mark, type Marks, toMarks, toPosition } from "./position.ts";

/** How many deleted files a position remembers, so that one that is moved away and back is not read again. */
const DELETED_KEPT = 1000;

/** Treats a folder as a stream of new files: turns listings into positions, and ranges back into files. */
export class Arrivals {
  readonly #label: string;
  readonly #settings: Settings<SourceOptions>;
  readonly #resumes: boolean;
  readonly #identities = new WeakMap<DataFile, FileIdentity>();
  #present = new Map<string, FileIdentity>();

  constructor(label: string, settings: Settings<SourceOptions>, resumes: boolean) {
    this.#label = label;
    this.#settings = settings;
    this.#resumes = resumes;
  }

  /** The other methods work on the latest listing. */
  see(files: readonly DataFile[]): void {
    this.#present = new Map();
    for (const file of files) {
      const identity = this.#identities.get(file) ?? new FileIdentity(file);
      const twin = this.#present.get(identity.key)?.file;
      if (twin)
        throw new SluiceError("data", `${twin.path} and ${file.path} have the same hash`, { remedy: "Rename one." });
      this.#identities.set(file, identity);
      this.#present.set(identity.key, identity);
    }
  }

  async end(from: Position): Promise<Position> {
    const read = toMarks(from, this.#label);
    const settled = Date.now() - (this.#settings.options.minFileAge ?? -Infinity);
    const fresh: FileIdentity[] = [];
    for (const identity of this.#present.values()) {
      const mark = read.get(identity.key);
      if (mark?.stamp === identity.stamp || (this.#resumes && identity.file.modified > settled)) continue;
      if (mark === undefined || (await this.#rereads(identity, mark))) fresh.push(identity);
    }
    if (this.#resumes) fresh.sort((a, b) => a.file.modified - b.file.modified);
    const marked = await mapConcurrently(fresh, async (identity): Promise<[string, Mark][]> => {
      const mark = await identity.mark(this.#resumes).catch((error: unknown) => {
        if (!isNotFound(error)) throw error;
      });
      return mark ? [[identity.key, mark]] : [];
    });
    const added = marked.flat();
    return added.length === 0 ? from : this.#extended(read, added);
  }

  advance({ from, to }: Range): Position | undefined {
    const { maxFilesPerTrigger = Infinity, maxBytesPerTrigger = Infinity } = this.#settings.options;
    const read = toMarks(from, this.#label);
    let bytes = 0;
    const batch = between(read, toMarks(to, this.#label)).filter(([key], at) => {
      bytes += this.#present.get(key)?.file.size ?? 0;
      return at === 0 || (at < maxFilesPerTrigger && bytes <= maxBytesPerTrigger);
    });
    return batch.length === 0 ? undefined : this.#extended(read, batch);
  }

  /** Whether the latest listing has every file of the range. */
  covers({ from, to }: Range): boolean {
    return between(toMarks(from, this.#label), toMarks(to, this.#label)).every(([key]) => this.#present.has(key));
  }

  async filesIn({ from, to }: Range): Promise<DataFile[]> {
    const wanted = between(toMarks(from, this.#label), toMarks(to, this.#label));
    const files: DataFile[] = [];
    for (const [key, mark] of wanted) {
      const identity = this.#present.get(key);
      if (identity === undefined) continue;
      if (!(await identity.matches(mark))) throw changedWhileRead(identity.file);
      files.push(identity.file);
    }
    if (files.length < wanted.length) {
      const message = `${wanted.length - files.length} of the files in this batch of ${this.#label} are gone`;
      const remedy = "Put them back, or set the option failOnDataLoss to false to go on without them.";
      if (this.#settings.options.failOnDataLoss !== false) throw new SluiceError("data", message, { remedy });
      this.#settings.log.warn(message);
    }
    return files;
  }

  async #rereads(identity: FileIdentity, mark: Mark): Promise<boolean> {
    const { options, log } = this.#settings;
    const place = { file: identity.file.location };
    const same = await identity.matches(mark);
    if (same && !identity.whollySampled) {
      log.warn(
        "this file has a new modification time, but its size and both its ends are as they were: it is not read again",
        place,
      );
    }
    if (same || options.onFileChange === "reread") return !same;
    if (options.onFileChange === "ignore") {
      log.warn("this file has changed since it was read, and is not read again", place);
      return false;
    }
    throw new SluiceError("data", "this file has changed since the pipeline read it", {
      place,
      remedy:
        'Put new rows in new files. Or set the option onFileChange: "reread" reads all of the file again, and "ignore" passes over it.',
    });
  }

  #extended(read: Marks, added: readonly [string, Mark][]): Position {
    const marks = new Map(read);
    const deleted = [...read.keys()].filter((key) => !this.#present.has(key));
    for (const key of deleted.slice(0, -DELETED_KEPT)) marks.delete(key);
    for (const [key, mark] of added) marks.set(key, mark);
    return toPosition(marks);
  }
}

export function changedWhileRead({ location }: DataFile): SluiceError {
  return new SluiceError("data", "this file changed or vanished while it was being read", {
    place: { file: location },
    remedy: "Write files under a name that starts with . or _ and rename them when done, or set the option minFileAge.",
    transient: true,
  });
}
