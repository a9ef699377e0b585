import { shellQuote } from "../../base/text.ts";
import type { Target } from "./target.ts";

/** The program that reaches the remote host. */
export interface Client {
  /** The remote host, for messages. */
  place: string;
  /** What the user can try if the remote host cannot be reached. */
  advice: string;
  /** How many bytes of script the client's command line can carry. */
  capacity: number;
  /** The local command that runs `words` on the remote host. */
  command(words: string[]): string[];
}

/** Options that Docker and Compose take only before `exec`: those with a value, and those without. */
const DOCKER_OPTIONS = {
  valued: /^(-[cHl]|--(config|context|host|log-level|tlscacert|tlscert|tlskey))$/,
  flags: /^(-D|--(debug|tls|tlsverify))$/,
};
const COMPOSE_OPTIONS = {
  valued: /^(-[fp]|--(ansi|env-file|file|parallel|profile|progress|project-directory|project-name))$/,
  flags: /^--(all-resources|compatibility)$/,
};
const TERMINAL_OPTION = /^(-t+|-it|-ti|--tty(=true)?)$/;
/** Half of what macOS allows all arguments and variables together. */
const ARGUMENTS_CAPACITY = 500_000;

/** With `terminal` false, an option that asks for a terminal is left out. */
export function clientFor(target: Target, terminal: boolean): Client {
  if (target.client === "exec") {
    const given = [...target.prefix, ...target.args];
    const prefix = terminal ? given : given.map((word) => word.replace(/^-(it|ti)$/, "-i"));
    return {
      place: `the remote host behind ${target.prefix[0]}`,
      advice: "Check that remote.exec runs the arguments after it, and passes its input on (often -i).",
      capacity: ARGUMENTS_CAPACITY,
      command: (words) => [...prefix, ...words],
    };
  }
  const { name } = target;
  const args = target.args.filter((word) => terminal || !TERMINAL_OPTION.test(word));
  switch (target.client) {
    case "docker":
    case "devcontainer": {
      // Programs are looked for on PATH before any command starts. The other variables may be secret.
      const { PATH } = target.variables ?? {};
      const options = [...(PATH ? ["-e", `PATH=${PATH}`] : []), ...partition(args, DOCKER_OPTIONS)[1]];
      return {
        place: `the ${target.client === "docker" ? "" : "dev "}container ${name}`,
        advice: "Check that it is running (docker ps).",
        capacity: ARGUMENTS_CAPACITY,
        command: (words) => [...dockerCommand(args), "exec", "-i", ...options, name, ...words],
      };
    }
    case "compose": {
      const [, late] = partition(partition(args, DOCKER_OPTIONS)[1], COMPOSE_OPTIONS);
      // Unlike `docker exec`, Compose allocates a terminal unless told otherwise.
      const plain = late.filter((word) => !TERMINAL_OPTION.test(word));
      const options = plain.length === late.length ? ["-T", ...plain] : plain;
      return {
        place: `the Compose service ${name}`,
        advice: "Check that it is running (docker compose ps).",
        capacity: ARGUMENTS_CAPACITY,
        command: (words) => [...composeCommand(args), "exec", ...options, name, ...words],
      };
    }
    case "kubectl":
      return {
        place: `${name} in Kubernetes`,
        advice: "Check that it is running (kubectl get pods), and the context and namespace in remote.args.",
        // The command goes in a URL, of which a proxy may take as little as 8 KB.
        capacity: 2000,
        command: (words) => ["kubectl", "exec", "-i", ...args, name, "--", ...words],
      };
    case "ssh": {
      // The first value of an option counts, so the user's come before these.
      const defaults = ["BatchMode=yes", "ConnectTimeout=20", "ServerAliveInterval=15"];
      // ssh refuses a command for a host whose config has one of its own.
      const settings = [...defaults, "RemoteCommand=none"];
      const options = ["-T", ...args, ...settings.flatMap((setting) => ["-o", setting])];
      return {
        place: `the host ${name}`,
        advice: `Check that ssh ${name} works without a prompt.`,
        // The login shell gets it all as one argument, of at most 128 KB on Linux.
        capacity: 100_000,
        command: (words) => ["ssh", ...options, "--", name, words.map(shellQuote).join(" ")],
      };
    }
  }
}

/** The names that `-e` or `--env` sets among the arguments of `docker exec`. */
export function variablesSetBy(args: string[]): string[] {
  return args.flatMap((word, index) => {
    const value = /^(-e|--env)$/.test(word) ? args[index + 1] : /^(?:-e=?|--env=)(.+)/.exec(word)?.[1];
    return value?.split("=")[0] ?? [];
  });
}

/** The client with those of `args` that come before any of its commands. */
export function dockerCommand(args: string[]): string[] {
  return ["docker", ...partition(args, DOCKER_OPTIONS)[0]];
}

export function composeCommand(args: string[]): string[] {
  const [, rest] = partition(args, DOCKER_OPTIONS);
  return [...dockerCommand(args), "compose", ...partition(rest, COMPOSE_OPTIONS)[0]];
}

/** The listed options with their values, and the other arguments. */
function partition(
  args: string[],
  { valued, flags }: { valued: RegExp; flags: RegExp },
): [string[], string[]] {
  const [listed, others]: [string[], string[]] = [[], []];
  const words = args.values();
  for (const word of words) {
    const [option = ""] = word.split("=");
    if (valued.test(word)) listed.push(word, words.next().value ?? "");
    else (valued.test(option) || flags.test(option) ? listed : others).push(word);
  }
  return [listed, others];
}
