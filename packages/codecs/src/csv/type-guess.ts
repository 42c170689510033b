import { SluiceError } from "@sluice/core";
import type { Conclusions } from "./conclusions.ts";
import type { Findings, SurveyJob } from "./job.ts";

/** The conclusions of a survey of a file's start, which stand for the whole file's until later rows bear them out or not. */
export class TypeGuess {
  readonly job: SurveyJob;
  readonly #conclusions: Conclusions;
  readonly #verdict: string;
  #state: "open" | "holds" | "wrong" = "open";

  constructor(job: SurveyJob, conclusions: Conclusions, verdict: string) {
    this.job = job;
    this.#conclusions = conclusions;
    this.#verdict = verdict;
  }

  get holds(): boolean {
    return this.#state === "holds";
  }

  /** Takes in a piece of the file, which may have been taken in before. It throws once the guess has proved wrong. */
  require(findings: readonly Findings[], firstLine: number): void {
    if (!this.#agreesWith(findings, firstLine))
      throw new SluiceError("internal", "a CSV file's types were guessed wrong");
  }

  /** Called when every piece has been taken in. */
  close(): void {
    if (this.#state === "open") this.#state = "holds";
  }

  /** Whether the guess holds. `pieces` are those of the whole file, and are read only if that is not known yet. */
  async settle(pieces: AsyncIterable<[readonly Findings[], number]>): Promise<boolean> {
    if (this.#state !== "open") return this.holds;
    for await (const [findings, firstLine] of pieces) if (!this.#agreesWith(findings, firstLine)) return false;
    this.close();
    return this.holds;
  }

  #agreesWith(findings: readonly Findings[], firstLine: number): boolean {
    this.#conclusions.add(findings, firstLine);
    if (this.#conclusions.verdict() !== this.#verdict) this.#state = "wrong";
    return this.#state !== "wrong";
  }
}
