import { setFlagsFromString } from "node:v8";

/** How many bytes of bytecode a function runs between two looks at whether to optimize it. */
const BUDGET = { usual: 66 * 1024, raised: 1_000_000 };
/** A run that lasts longer, or starts a thread, is not small. */
const SMALL_RUN_MILLISECONDS = 600;

/**
 * Node 20 optimizes functions so early that a small run spends a quarter of its CPU time on code that it never uses again.
 * This makes V8 wait longer. V8 rejects cached code under other flags, so they are the usual ones whenever code is loaded.
 */
export class LateOptimizing {
  /** Later releases of V8 have another flag, and a cheaper compiler for the first optimization. */
  #isOn = process.versions.v8.startsWith("11.3.");

  constructor() {
    this.#set(BUDGET.raised);
    process.once("worker", () => this.end());
    setTimeout(() => this.end(), SMALL_RUN_MILLISECONDS).unref();
  }

  whileLoading<T>(load: () => T): T {
    this.#set(BUDGET.usual);
    try {
      return load();
    } finally {
      this.#set(BUDGET.raised);
    }
  }

  end(): void {
    this.#set(BUDGET.usual);
    this.#isOn = false;
  }

  #set(bytes: number): void {
    if (this.#isOn) setFlagsFromString(`--interrupt-budget=${bytes}`);
  }
}
