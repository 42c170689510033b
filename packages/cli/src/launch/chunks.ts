import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";
import type { CodeCache } from "./code-cache.ts";
import type { LateOptimizing } from "./late-optimizing.ts";

/** What the bundle has in place of the things that only a module in its own package can do. See tsdown.config.js. */
interface BundleHost {
  /** Stands for `import.meta.url` in this file of a package. */
  urlOf(packageName: string, file: string): string;
  /** Stands for `import()` of a path that is known only at run time, such as a third party's plugin. */
  importModule(specifier: string): Promise<unknown>;
}

/** Loads the files of the bundle as Node loads CommonJS modules, but with their compiled code from the cache. */
export class Chunks {
  readonly #folder: string;
  readonly #cache: CodeCache | undefined;
  readonly #optimizing: LateOptimizing;
  readonly #modules = new Map<string, { exports: unknown }>();
  readonly #require: NodeJS.Require;
  readonly #host: BundleHost = {
    urlOf: (packageName, file) => pathToFileURL(join(this.#manifestOf(packageName), "..", file)).href,
    importModule: (specifier) => import(specifier),
  };

  constructor(folder: string, cache: CodeCache | undefined, optimizing: LateOptimizing) {
    this.#optimizing = optimizing;
    this.#folder = folder;
    this.#cache = cache;
    this.#require = createRequire(join(folder, "main.cjs"));
  }

  load(name: string): unknown {
    const loaded = this.#modules.get(name);
    if (loaded) return loaded.exports;
    const module = { exports: {} };
    this.#modules.set(name, module);
    const filename = join(this.#folder, name);
    const source = `(function (exports, require, module, sluiceHost) {${readFileSync(filename, "utf8")}\n})`;
    const script = this.#optimizing.whileLoading(
      () => this.#cache?.compile(filename, source) ?? new Script(source, { filename }),
    );
    script.runInThisContext()(module.exports, (specifier: string) => this.#import(specifier), module, this.#host);
    return module.exports;
  }

  /** A specifier is another chunk, one of Node's modules, or `OWNER>LIBRARY` for a library that is not in the bundle. */
  #import(specifier: string): unknown {
    if (specifier.startsWith("./")) return this.load(basename(specifier));
    const [owner, library] = specifier.split(">");
    return owner && library
      ? createRequire(this.#manifestOf(owner))(library)
      : this.#optimizing.whileLoading(() => this.#require(specifier));
  }

  #manifestOf(packageName: string): string {
    if (packageName === "@sluice/cli") return join(this.#folder, "../../package.json");
    const places = this.#require.resolve.paths(packageName) ?? [];
    const manifest = places.map((place) => join(place, packageName, "package.json")).find((path) => existsSync(path));
    if (manifest === undefined) throw new Error(`${packageName} is not installed. Install @sluice/cli again.`);
    return realpathSync(manifest);
  }
}
