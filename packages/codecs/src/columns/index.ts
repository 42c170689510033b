/**
 * @internal Only Sluice's own packages need this entry point.
 * @module
 */

export { noteBuffers } from "../workers/heap-growth.ts";
export { declareMemoryShort, isMemoryShort } from "../workers/short-memory.ts";
export { concatBatches } from "./concat.ts";
export { conformFields, conformIndexed } from "./conform.ts";
export { constantColumn } from "./constant.ts";
export { allRows, asIndexed, hasNulls, indexedBatches, rowBytes } from "./indexed.ts";
export { columnBytes } from "./layout.ts";
export { groupByKey, type KeyColumn, type KeyedRows, type KeyGroup, splitByKey } from "./split.ts";
export { takeColumn, takeRows } from "./take.ts";
