// The CSV reader's kernel, in AssemblyScript. `src/csv/kernel.ts` declares and describes these exports, and lays out
// the memory. It takes only the commonest forms of records and values, and leaves all others to the TypeScript reader.
export { lastBoundary, splitRecords } from "./records";
export { firstOfEachForm, formCount, readFixed, readTexts } from "./values";
