import { outputOf, run } from "../project.mjs";
import { once } from "../provide.mjs";

export const usedBy = ["causes/", "jvm/", "coverage/jvm", "inputs/jvm", "debug/", "remote/"];

const COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy";
const JARS = ["junit:junit:4.13.2", "org.hamcrest:hamcrest-core:1.3"];

/** JUnit 4 in .tools/jars, so that the Gradle tests need no repository. */
export function provide() {
  once("jars", JARS, (dir) => {
    if (!outputOf("mvn", ["--version"])) throw new Error("mvn is not on PATH. Install Maven.");
    for (const jar of JARS) run("mvn", ["-B", "-q", COPY, `-Dartifact=${jar}`, `-DoutputDirectory=${dir}`]);
  });
}
