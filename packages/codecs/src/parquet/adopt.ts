import { SluiceError } from "@sluice/core";
import { localPath, type Storage, storageFor } from "@sluice/storage";
import { childrenOf, type ParquetField } from "./field.ts";
import { type FileField, fileField, schemaTree } from "./file-schema.ts";
import { columnsOf, decodeFooter, ELEMENT, encodeFooter, FILE, footerLength, rangeOf, TAIL_BYTES } from "./footer.ts";
import { statisticsOf } from "./statistics.ts";
import { Struct, thrift } from "./thrift.ts";
import type { WrittenParquet } from "./writer.ts";

interface Adoption {
  /** By default the disk. */
  readonly storage?: Storage;
  /** Where the file is to go, once its footer is known. By default it stays. */
  destination?(written: WrittenParquet): string;
}

/**
 * Takes over a file that another writer has made of these fields: it gets their ids, at every depth, and this metadata
 * in place of its own, and is made durable. Only the footer is read and written, as far as `Storage.move` allows. To
 * spare an object store that work, a file there that has the ids already keeps its footer.
 */
export async function adoptParquet(
  path: string,
  fields: readonly ParquetField[],
  metadata: Readonly<Record<string, string>>,
  { storage = storageFor(path), destination = () => path }: Adoption = {},
): Promise<WrittenParquet> {
  const end = (await storage.stat(path))?.size ?? 0;
  const start =
    end - TAIL_BYTES - footerLength(await storage.read(path, { start: Math.max(end - TAIL_BYTES, 0), end }));
  const footer = decodeFooter(await storage.read(path, { start, end }));
  const elements = footer.structs(FILE.schema);
  const ids = new Map(idsOf(schemaTree(elements).children.map(fileField), fields, path));
  const schema = elements.map((element) => {
    const id = ids.get(element);
    return element.with({ [ELEMENT.id]: id === undefined ? undefined : thrift.i32(id) });
  });
  const pairs = Object.entries(metadata).map(([key, value]) =>
    new Struct().with({ 1: thrift.text(key), 2: thrift.text(value) }),
  );
  const stays = localPath(path) === undefined && elements.every((each) => each.number(ELEMENT.id) === ids.get(each));
  const bytes = encodeFooter(
    footer.with({ [FILE.schema]: thrift.structs(schema), [FILE.metadata]: thrift.structs(pairs) }),
  );
  const groups = footer.structs(FILE.rowGroups).map(columnsOf);
  const written = {
    size: stays ? end : start + bytes.length,
    rows: footer.number(FILE.rows) ?? 0,
    columns: statisticsOf(schemaTree(schema).children.map(fileField), groups),
    splitOffsets: groups.flatMap((columns) => columns.slice(0, 1).map((column) => rangeOf(column).start)),
  };
  const to = destination(written);
  if (!stays || to !== path) await storage.move(path, to, stays ? undefined : { start, bytes });
  return written;
}

function idsOf(
  found: readonly FileField[],
  wanted: readonly ParquetField[],
  path: string,
): [Struct, number | undefined][] {
  return wanted.flatMap((field, at) => {
    const { type, encoding = "plain", node, children = [] } = found[at] ?? {};
    if (
      node === undefined ||
      found.length !== wanted.length ||
      type?.kind !== field.type.kind ||
      encoding !== "plain"
    ) {
      throw new SluiceError("internal", `${path} does not hold "${field.name}" as its writer was asked to`);
    }
    return [[node.element, field.id], ...idsOf(children, childrenOf(field), path)];
  });
}
