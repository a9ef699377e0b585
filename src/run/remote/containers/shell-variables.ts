import { clientFor } from "../clients.ts";
import type { Target } from "../target.ts";
import type { Container, Docker } from "./docker.ts";

/** The values of `userEnvProbe` that start a shell. */
const SHELL_FLAGS: Record<string, string> = {
  loginInteractiveShell: "-lic",
  loginShell: "-lc",
  interactiveShell: "-ic",
};
const MARK = "--neotest-variables--";
/** A start-up file that waits for something is given up after as long as the dev container CLI gives it. */
const PROBE = `
shell=\${SHELL:-$(sed -n "s/^[^:]*:[^:]*:$(id -u):.*://p" /etc/passwd | sed 1q)}
set -- "\${shell:-sh}" "$1" 'printf %s ${MARK}; cat /proc/self/environ; printf %s ${MARK}'
timeout 1 true 2>/dev/null && set -- timeout -s KILL 10 "$@"
file=$(mktemp) || exec "$@"
"$@" >"$file" 2>&1; cat "$file"; rm -f "$file"`;
const OF_THAT_SHELL = ["PWD", "OLDPWD", "SHLVL", "_"];

/** Start-up files can take seconds, so a container is asked once each time that it starts. */
const known = new Map<string, Record<string, string>>();

/** What the user's shell sets in a dev container. Version managers are on PATH only through that. */
export async function shellVariables(
  docker: Docker,
  container: Container,
  target: Target,
  probe = "loginInteractiveShell",
): Promise<Record<string, string>> {
  const flags = SHELL_FLAGS[probe];
  if (!flags) return {};
  const command = clientFor(target, false).command(["sh", "-c", PROBE, "sh", flags]);
  const key = JSON.stringify([container.Id, container.State.StartedAt, command]);
  if (!known.has(key)) {
    // If the container cannot be entered, the run's own connection says why.
    const output = await docker.output(command).catch(() => undefined);
    if (output !== undefined) known.set(key, parse(output, container));
  }
  return known.get(key) ?? {};
}

function parse(output: string, container: Container): Record<string, string> {
  const own = container.Config.Env ?? [];
  const entries = (output.split(MARK)[1] ?? "").split("\0").filter((entry) => !own.includes(entry));
  const variables: Record<string, string> = Object.fromEntries(
    entries.map((entry) => entry.split(/=(.*)/s)).filter(([name]) => name && !OF_THAT_SHELL.includes(name)),
  );
  const imagePath = own.find((entry) => entry.startsWith("PATH="))?.slice("PATH=".length);
  if (variables.PATH && imagePath) variables.PATH = restored(variables.PATH.split(":"), imagePath.split(":"));
  return variables;
}

/** /etc/profile resets PATH. The image's folders go back in, each after the one that it followed. */
function restored(shells: string[], images: string[]): string {
  const folders = [...shells];
  images.forEach((folder, index) => {
    if (!folders.includes(folder))
      folders.splice(folders.indexOf(images[index - 1] as string) + 1, 0, folder);
  });
  return folders.join(":");
}
