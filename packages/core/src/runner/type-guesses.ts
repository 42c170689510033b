import type { Pipeline } from "../model/pipeline.ts";

/** What the sources of one attempt at a run have guessed about their types. Nothing is committed until all of it holds. */
export class TypeGuesses {
  readonly #checks: (() => Promise<boolean>)[] = [];

  /** Nothing for a pipeline that cannot simply start again, since it has effects or shows rows before it commits. */
  static allowedIn({ stream, keepsState, show, steps }: Pipeline): TypeGuesses | undefined {
    const hasEffects =
      stream || keepsState || show?.rows || show?.plans || steps.some(({ checks }) => checks?.conclude);
    return hasEffects ? undefined : new TypeGuesses();
  }

  /** For `SourceRequest.onGuess`. */
  readonly add = (holds: () => Promise<boolean>): void => {
    this.#checks.push(holds);
  };

  /** It reads whatever the run's scans have left unread. */
  async allHold(): Promise<boolean> {
    for (const holds of this.#checks) if (!(await holds())) return false;
    return true;
  }
}
