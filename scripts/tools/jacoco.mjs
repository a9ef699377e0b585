import { outputOf, run } from "../project.mjs";
import { once } from "../provide.mjs";

export const usedBy = ["jvm/", "coverage/jvm"];

const GET = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:get";
const PLUGINS = ["org.jacoco:jacoco-maven-plugin:0.8.16", "org.testng:testng:6.14.3"];

/** JaCoCo and TestNG in Maven's local repository, where the Gradle tests look too. */
export function provide() {
  once("jacoco", PLUGINS, () => {
    if (!outputOf("mvn", ["--version"])) throw new Error("mvn is not on PATH. Install Maven.");
    for (const artifact of PLUGINS) run("mvn", ["-B", "-q", GET, `-Dartifact=${artifact}`]);
  });
}
