import { type Context, isSluiceError, type Project } from "@sluice/core";

const given = new WeakMap<Project, Set<string>>();

/** A stream opens a session for each batch, and should not repeat itself. */
export function warnOnce({ project, log }: Context, message: string): void {
  const messages = given.get(project) ?? new Set();
  if (!messages.has(message)) log.warn(message);
  given.set(project, messages.add(message));
}

/** Warns that Node takes over what Spark has failed at, and returns why. Throws again what is no such failure. */
export function fallBack(context: Context, subject: string, error: unknown): string {
  if (!isSluiceError(error) || error.details.transient) throw error;
  const { message, details } = error;
  warnOnce(context, `${subject} passes through Node: ${message}${details.remedy ? `. ${details.remedy}` : ""}`);
  return message;
}
