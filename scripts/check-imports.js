// Holds every package's imports to the directions in docs/architecture.md.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";

/** What each library may use. Any package not listed here, the CLI aside, is a plugin. */
const LIBRARIES = {
  core: [],
  sql: ["core"],
  storage: ["core"],
  codecs: ["core", "storage"],
  merge: ["core", "sql"],
  testkit: ["core"],
};
/** Heavy dependencies that one package alone may bring in. */
const OWNERS = { "nodejs-polars": "engine-polars", kafkajs: "source-kafka", "@grpc/grpc-js": "engine-spark" };
/** Packages that do no I/O. */
const PURE = ["sql"];
const IO_MODULES = /^node:(fs|net|http|https|child_process|worker_threads)\b/;
/** Arrow's index loads a third more files than a run needs, so only these packages, which are slow to start anyway, may. */
const MAY_LOAD_ALL_OF_ARROW = ["engine-spark"];
const IMPORT = /^(?:import|export)\b[^;"]*?\bfrom "([^"]+)"|^import "([^"]+)"|\bimport\("([^"]+)"\)/gm;

/**
 * @param {string} name
 * @param {string} dependency
 * @returns {string | undefined} why `name` may not use `dependency`
 */
function objection(name, dependency) {
  const owner = OWNERS[dependency];
  if (owner !== undefined && owner !== name) return `${dependency} belongs to ${owner} alone`;
  if (!dependency.startsWith("@sluice/") || name === "cli" || dependency === `@sluice/${name}`) return undefined;
  const allowed = LIBRARIES[name] ?? Object.keys(LIBRARIES).filter((library) => library !== "testkit");
  if (allowed.includes(dependency.slice("@sluice/".length))) return undefined;
  return `${name} may not depend on ${dependency} (allowed: ${allowed.join(", ") || "no other package"})`;
}

/**
 * @param {string} folder a package's folder
 * @param {string} name
 * @returns {Generator<string>}
 */
function* faults(folder, name) {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const declared = Object.keys({
    ...manifest.dependencies,
    ...manifest.peerDependencies,
    ...manifest.optionalDependencies,
  });
  for (const dependency of declared) {
    const why = objection(name, dependency);
    if (why) yield `${folder}/package.json: ${why}`;
  }
  const source = join(folder, "src");
  for (const entry of readdirSync(source, { recursive: true }).filter((path) => path.endsWith(".ts"))) {
    const file = join(source, entry);
    for (const match of readFileSync(file, "utf8").matchAll(IMPORT)) {
      const specifier = match[1] ?? match[2] ?? match[3];
      if (specifier.startsWith(".")) {
        if (relative(folder, resolve(dirname(file), specifier)).startsWith("..")) {
          yield `${file}: ${specifier} reaches outside its package`;
        }
      } else if (specifier.startsWith("node:")) {
        if (PURE.includes(name) && IO_MODULES.test(specifier)) yield `${file}: ${name} does no I/O`;
      } else if (match[1] === "apache-arrow" && !/^\w+ type /.test(match[0]) && !MAY_LOAD_ALL_OF_ARROW.includes(name)) {
        yield `${file}: import values from Arrow's own modules, such as apache-arrow/data`;
      } else {
        const dependency = specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
        // A development dependency that the source imports is bundled into the build.
        const known = [...declared, ...Object.keys(manifest.devDependencies ?? {}), manifest.name];
        const why = known.includes(dependency) ? objection(name, dependency) : `${dependency} is not in package.json`;
        if (why) yield `${file}: ${why}`;
      }
    }
  }
}

const found = readdirSync("packages").flatMap((name) => [...faults(join("packages", name), name)]);
for (const fault of found) console.error(fault);
process.exitCode = found.length > 0 ? 1 : 0;
