import { type Context, type Dataset, keepSecret, readText, SluiceError } from "@sluice/core";
import type { DepotSettings, InputOptions } from "./settings.ts";

const MECHANISMS = {
  plain: { mechanism: "plain" },
  "scram-sha-256": { mechanism: "scram-sha-256" },
  "scram-sha-512": { mechanism: "scram-sha-512" },
} as const;

export interface Security {
  /** The text of each PEM file. */
  readonly ssl: false | Readonly<Record<"ca" | "cert" | "key", string | undefined>>;
  readonly sasl?: (typeof MECHANISMS)[keyof typeof MECHANISMS] & Readonly<Record<"username" | "password", string>>;
}

/** TLS and SASL from the depot. An input's `kafka.*` options, which are Spark's, win over it. */
export async function securityOf(
  depot: DepotSettings,
  options: InputOptions,
  dataset: Dataset,
  { project }: Context,
): Promise<Security> {
  const protocol = options["kafka.security.protocol"];
  const files = typeof depot.tls === "object" ? depot.tls : {};
  const pem = async (file: string | undefined): Promise<string | undefined> =>
    file === undefined ? undefined : readText(project.resolvePath(file), dataset.place);
  const usesTls = protocol ? protocol.endsWith("SSL") : Boolean(depot.tls);
  const ssl = usesTls && { ca: await pem(files.ca), cert: await pem(files.cert), key: await pem(files.key) };

  const jaas = options["kafka.sasl.jaas.config"];
  if (!(protocol ? protocol.startsWith("SASL") : (jaas ?? depot.sasl))) return { ssl };
  const field = (name: "username" | "password"): string => {
    const [, double, single, bare] =
      new RegExp(`\\b${name}\\s*=\\s*(?:"((?:[^"\\\\]|\\\\.)*)"|'([^']*)'|([^\\s;]+))`).exec(jaas ?? "") ?? [];
    const value = double?.replace(/\\(.)/g, "$1") ?? single ?? bare ?? depot.sasl?.[name];
    if (value !== undefined) return value;
    throw new SluiceError("config", `SASL needs a ${name}`, {
      place: dataset.place,
      remedy: 'Give the depot "sasl", or the input "kafka.sasl.jaas.config".',
    });
  };
  const login = { username: field("username"), password: keepSecret(field("password")) };
  const mechanism = options["kafka.sasl.mechanism"] ?? depot.sasl?.mechanism ?? "plain";
  return { ssl, sasl: { ...MECHANISMS[mechanism], ...login } };
}
