import { arrowType, childOf, type DataType, SluiceError, typeName } from "@sluice/core";
import { Data } from "apache-arrow/data";
import { constantColumn } from "../columns/constant.ts";
import { childrenOf, type ParquetField } from "./field.ts";
import type { FileField, SchemaNode } from "./file-schema.ts";
import { ELEMENT } from "./footer.ts";
import { type Convert, decodedElement, leafConverter } from "./read-leaf.ts";
import { type Struct, thrift } from "./thrift.ts";

export type MatchBy = "name" | "id";

export function findFileField(
  fields: readonly FileField[],
  wanted: ParquetField,
  matchBy: MatchBy,
): FileField | undefined {
  if (matchBy === "id") return wanted.id === undefined ? undefined : fields.find(({ id }) => id === wanted.id);
  const lower = wanted.name.toLowerCase();
  return fields.find(({ name }) => name === wanted.name) ?? fields.find(({ name }) => name.toLowerCase() === lower);
}

/**
 * Which leaves a read needs, and how their decoded columns become the wanted ones.
 *
 * The decoder is given only those leaves, under groups with no annotation. So each group arrives as a struct and each
 * repeated node as a list, and the many spellings of lists and maps are understood in `fileField` alone.
 */
export class ReadPlan {
  /** The schema for the decoder, flattened as a footer has it. */
  readonly elements: Struct[] = [];
  /** The leaves in it: their places in a row group, and their elements. */
  readonly leaves: { readonly at: number; readonly element: Struct }[] = [];
  readonly columns: (decoded: Data) => Data[];
  readonly #chosen = new Map<SchemaNode, Struct>();
  /** Each kept node's place among its kept siblings. */
  readonly #places = new Map<SchemaNode, number>();
  readonly #matchBy: MatchBy;
  readonly #inspect: (column: Data, field: FileField) => void;

  constructor(
    root: SchemaNode,
    fields: readonly FileField[],
    wanted: readonly ParquetField[],
    matchBy: MatchBy,
    inspect: (column: Data, field: FileField) => void,
  ) {
    this.#matchBy = matchBy;
    this.#inspect = inspect;
    this.columns = this.#members(fields, wanted, "");
    this.#flatten(root);
  }

  #keeps(node: SchemaNode): boolean {
    return this.#chosen.has(node) || node.children.some((child) => this.#keeps(child));
  }

  #flatten(node: SchemaNode): void {
    const element = this.#chosen.get(node);
    if (element !== undefined && node.leaf !== undefined) {
      this.elements.push(element);
      this.leaves.push({ at: node.leaf, element });
      return;
    }
    const kept = node.children.filter((child) => this.#keeps(child));
    this.elements.push(
      node.element.only(ELEMENT.repetition, ELEMENT.name).with({ [ELEMENT.children]: thrift.i32(kept.length) }),
    );
    kept.forEach((child, at) => {
      this.#places.set(child, at);
      this.#flatten(child);
    });
  }

  #child(parent: Data, node: SchemaNode): Data {
    return childOf(parent, this.#places.get(node) ?? -1);
  }

  #members(fields: readonly FileField[], wanted: readonly ParquetField[], path: string): (parent: Data) => Data[] {
    const members = wanted.map((each): Convert => {
      const field = findFileField(fields, each, this.#matchBy);
      if (field === undefined || field.type.kind === "void") return nulls(each.type);
      const convert = this.#field(field, each, path + field.name);
      return (parent) => convert(this.#child(parent, field.node));
    });
    return (parent) => members.map((member) => member(parent));
  }

  /** Whether a struct is null, or how long a list is, shows only in the leaves under it. */
  #keepAny(field: FileField): void {
    const [first] = field.children;
    if (this.#keeps(field.node)) return;
    if (first !== undefined) this.#keepAny(first);
    else if (field.node.leaf !== undefined)
      this.#chosen.set(
        field.node,
        field.node.element.only(ELEMENT.physical, ELEMENT.width, ELEMENT.repetition, ELEMENT.name),
      );
  }

  #field(field: FileField, wanted: ParquetField, path: string): Convert {
    const { type } = wanted;
    if (field.refusal !== undefined) {
      throw new SluiceError("unsupported", `the column ${path} cannot be read: ${field.refusal}`, {
        remedy: "Leave the column out of the query, or declare a schema without it.",
      });
    }
    if (field.type.kind === "void") {
      this.#keepAny(field);
      return nulls(type);
    }
    if (type.kind === "struct" && field.type.kind === "struct") {
      const members = this.#members(field.children, childrenOf(wanted), `${path}.`);
      this.#keepAny(field);
      return (column) => nested(type, column, undefined, members(column));
    }
    if (field.repeated !== undefined && type.kind === field.type.kind) {
      return this.#repeated(field, field.repeated, wanted, path);
    }
    const convert = field.children.length === 0 ? leafConverter(field, type) : undefined;
    if (convert === undefined) {
      throw new SluiceError("data", `the column ${path} is ${typeName(field.type)}, and not ${typeName(type)}`, {
        remedy: "Declare a type that holds all its values, and cast it in SQL.",
      });
    }
    this.#chosen.set(field.node, decodedElement(field, type));
    return (decoded) => {
      const column = convert(decoded);
      this.#inspect(column, { ...field, type });
      return column;
    };
  }

  #repeated(field: FileField, repeated: SchemaNode, wanted: ParquetField, path: string): Convert {
    const wantedParts = childrenOf(wanted);
    const parts = field.children.map((part, at): Convert => {
      const convert = this.#field(part, wantedParts[at] ?? part, `${path}.${part.name}`);
      return (items) => convert(part.node === repeated ? items : this.#child(items, part.node));
    });
    const entryType = arrowType(wanted.type).children[0]?.type;
    return (column) => {
      const list = repeated === field.node ? column : childOf(column, 0);
      const items = childOf(list, 0);
      const converted = parts.map((part) => part(items));
      const children =
        wanted.type.kind === "map" ? [new Data(entryType, 0, items.length, 0, undefined, converted)] : converted;
      return nested(wanted.type, column, list.valueOffsets, children);
    };
  }
}

function nulls(type: DataType): Convert {
  return ({ length }) => constantColumn(null, type, length);
}

function nested(type: DataType, outer: Data, offsets: Int32Array | undefined, children: Data[]): Data {
  return new Data(
    arrowType(type),
    outer.offset,
    outer.length,
    outer.nullCount,
    [offsets, undefined, outer.nullBitmap],
    children,
  );
}
