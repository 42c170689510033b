/**
 * @internal Only Sluice's own packages need this entry point.
 * @module
 */

export { adoptParquet } from "./adopt.ts";
export type { ParquetCompression } from "./compression.ts";
export { takesParquetOf } from "./encode/foreign-groups.ts";
export type { ParquetField } from "./field.ts";
export { ParquetFile, type ParquetLayout, type ParquetRead, type ParquetRows } from "./reader.ts";
export type { ColumnStatistics } from "./statistics.ts";
export { type ParquetWriteOptions, ParquetWriter, type WrittenParquet } from "./writer.ts";
