import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { installed } from "../install.ts";
import { mustRun } from "../processes.ts";

export const JAVA: string = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin/java") : "java";

/** A quick start in little memory. With a hosts file, the JVM never asks DNS. */
export const JVM_FLAGS: readonly string[] = [
  "-XX:+UseSerialGC",
  "-XX:TieredStopAtLevel=1",
  "-Djava.net.preferIPv4Stack=true",
  "-Djdk.net.hosts.file=/etc/hosts",
];

export const ICEBERG_VERSION = "1.12.0";

const NO_DEPENDENCIES =
  "<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>";

/**
 * Installs `GROUP:ARTIFACT:VERSION[:CLASSIFIER]` coordinates with their dependencies, and returns their class path.
 * One that ends in `!` comes without its dependencies. Throws if Java or Maven is missing.
 */
export async function mavenClassPath(name: string, jars: readonly string[], bom?: string): Promise<string> {
  await mustRun(JAVA, ["-version"]);
  const pom = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>sluice.test</groupId><artifactId>${name}</artifactId><version>0</version>
  <dependencyManagement>
    <dependencies>${bom ? dependency(bom, "<type>pom</type><scope>import</scope>") : ""}</dependencies>
  </dependencyManagement>
  <dependencies>${jars.map((jar) => dependency(jar)).join("\n")}</dependencies>
</project>`;
  const folder = await installed(name, pom, async (target) => {
    await writeFile(join(target, "pom.xml"), pom);
    const options = ["-DincludeScope=runtime", "-DoutputDirectory=lib", "-Dmdep.prependGroupId=true"];
    await mustRun("mvn", ["--batch-mode", "--quiet", "dependency:copy-dependencies", ...options], { cwd: target });
  });
  return join(folder, "lib", "*");
}

function dependency(coordinates: string, more = ""): string {
  const tags = ["groupId", "artifactId", "version", "classifier"];
  const [names = "", alone] = coordinates.split("!");
  const parts = names.split(":").map((part, index) => `<${tags[index]}>${part}</${tags[index]}>`);
  return `<dependency>${parts.join("")}${alone === undefined ? "" : NO_DEPENDENCIES}${more}</dependency>`;
}
