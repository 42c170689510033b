import { hash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, relative } from "node:path";
import { bundle } from "../../tsdown.base.js";

/**
 * Loading modules is most of a small run. So the command is built as a few CommonJS files, whose compiled code
 * `src/launch` can cache. They hold every first-party package, and these libraries, which most runs need.
 */
const BUNDLED =
  /^(@sluice\/|(apache-arrow|avsc|commander|get-east-asian-width|inversify|lossless-json|rfc4648|yaml|zod)(\/|$))/;

/** The folder of the package that a file is in, and whether that is one of ours. */
function packageOf(file) {
  const path = file.replaceAll("\\", "/");
  const library = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0];
  const folder = library ?? /^.*\/packages\/[^/]+/.exec(path)?.[0];
  const manifest = folder && JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return manifest && { folder, name: manifest.name, version: manifest.version, isOurs: library === undefined };
}

/** What is not bundled is still found from the package that asks for it, through the `sluiceHost` of `src/launch/chunks.ts`. */
const fromOwnPackage = {
  name: "from-own-package",
  resolveId: {
    order: "pre",
    handler(specifier, importer) {
      if (!importer || /^[./#\0]/.test(specifier) || isBuiltin(specifier) || BUNDLED.test(specifier)) return null;
      const owner = packageOf(importer);
      return owner?.isOurs ? { id: `${owner.name}>${specifier}`, external: true } : null;
    },
  },
  transform(code, file) {
    const owner = packageOf(file);
    if (!owner?.isOurs) return null;
    return code
      .replaceAll(
        "import.meta.url",
        `sluiceHost.urlOf(${JSON.stringify(owner.name)}, ${JSON.stringify(relative(owner.folder, file))})`,
      )
      .replace(/\bimport\((?=\w)/g, "sluiceHost.importModule(");
  },
  /** The YAML parser looks these up for every token, and if one is set for another purpose it prints the file. */
  renderChunk: (code) => code.replace(/[\w$]+\.env\.LOG_(TOKENS|STREAM)/g, "false"),
  generateBundle(_, files) {
    const build = hash(
      "sha256",
      Object.values(files)
        .map(({ code }) => code)
        .join(),
    ).slice(0, 16);
    this.emitFile({ type: "asset", fileName: "build-id", source: build });
    const owners = [...this.getModuleIds()].filter((id) => id.includes("node_modules")).map(packageOf);
    const notices = [...new Map(owners.map((owner) => [owner.name, owner])).values()].map(
      ({ folder, name, version }) => {
        const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
        return [`${name} ${version}`, ...files.map((file) => readFileSync(join(folder, file), "utf8"))].join("\n\n");
      },
    );
    this.emitFile({ type: "asset", fileName: "THIRD-PARTY-NOTICES.txt", source: notices.sort().join("\n\n----\n\n") });
  },
};

const COMMONJS = { format: "cjs", fixedExtension: true, checks: { legacyCjs: false } };

export default [
  { ...bundle({ launch: "src/launch/index.ts" }), ...COMMONJS },
  {
    ...bundle({ main: "src/index.ts" }),
    ...COMMONJS,
    outDir: "dist/chunks",
    deps: { alwaysBundle: () => true, onlyBundle: false },
    plugins: [fromOwnPackage],
    outputOptions: { dynamicImportInCjs: false, comments: false },
  },
];
