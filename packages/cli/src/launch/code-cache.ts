import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join } from "node:path";
import { cachedDataVersionTag } from "node:v8";
import { Script } from "node:vm";

/** The caches of other builds and other releases of Node are deleted when they have not been written for this long. */
const KEPT_MILLISECONDS = 7 * 24 * 60 * 60 * 1000;

/**
 * Keeps V8's compiled code from one run to the next, in the user's cache folder. Node 22 can do this by itself, but
 * Node 20 cannot. The cache only saves time, so every failure to read or write it is ignored.
 */
export class CodeCache {
  readonly #folder: string;
  readonly #command: string;
  readonly #versionTag = cachedDataVersionTag();
  readonly #missing = new Map<string, Script>();

  private constructor(folder: string, command: string) {
    this.#folder = folder;
    this.#command = command;
  }

  /** Nothing if the cache is turned off, or if its folder could be written by another user, since it holds code. */
  static open(chunks: string, command = ""): CodeCache | undefined {
    if (process.env.NODE_DISABLE_COMPILE_CACHE) return undefined;
    try {
      const root = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "sluice");
      mkdirSync(root, { recursive: true, mode: 0o700 });
      const { uid, mode } = statSync(root);
      if (process.getuid && (uid !== process.getuid() || (mode & 0o022) !== 0)) return undefined;
      // V8 checks only the length of a script's source, so the folder's name must tell builds apart.
      const build = readFileSync(join(chunks, "build-id"), "utf8");
      const folder = join(root, `code-${process.version}-${process.arch}-${build}`);
      return new CodeCache(folder, /^[a-z]{1,20}$/.test(command) ? command : "other");
    } catch {
      return undefined;
    }
  }

  compile(filename: string, source: string): Script {
    const path = join(this.#folder, `${this.#command}-${basename(filename)}.bin`);
    const cachedData = readIfThere(path);
    const script = new Script(source, { filename, cachedData });
    // While a large job has changed V8's flags, even good code is rejected.
    const isStale = script.cachedDataRejected && cachedDataVersionTag() === this.#versionTag;
    if (cachedData === undefined || isStale) this.#missing.set(path, script);
    return script;
  }

  /** Called at the end of a run, when the scripts' code includes every function that was called. */
  save(): void {
    if (this.#missing.size === 0) return;
    try {
      if (mkdirSync(this.#folder, { recursive: true })) this.#removeOldBuilds();
      for (const [path, script] of this.#missing) {
        // Another run may be reading or writing the same file.
        const partial = `${path}.${process.pid}`;
        writeFileSync(partial, script.createCachedData());
        renameSync(partial, path);
      }
    } catch {
      // The next run compiles again.
    }
  }

  #removeOldBuilds(): void {
    const root = dirname(this.#folder);
    for (const name of readdirSync(root).filter((each) => each.startsWith("code-"))) {
      const folder = join(root, name);
      if (Date.now() - statSync(folder).mtimeMs > KEPT_MILLISECONDS) rmSync(folder, { recursive: true });
    }
  }
}

function readIfThere(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}
