export interface Ini {
  sections: Map<string, Record<string, string | undefined>>;
  /** The first thing that pytest would refuse. */
  problem?: string;
}

/** The dialect of pytest's iniconfig: `=` or `:`, and values that continue on indented lines. */
export function readIni(text: string): Ini {
  const ini: Ini = { sections: new Map() };
  let table: Record<string, string | undefined> | undefined;
  let key: string | undefined;
  for (const [row, line] of text.split(/\r\n?|\n/).entries()) {
    if (/^\s*([#;]|$)/.test(line)) continue;
    const section = /^\[([^\]]*)\]/.exec(line)?.[1]?.trim();
    const [, name, value = ""] = /^([^\s=:][^=:]*?)\s*[=:](.*)$/.exec(line) ?? [];
    const refuse = (why: string): void => {
      ini.problem ??= `line ${row + 1} ${why}`;
    };
    if (section !== undefined) {
      if (ini.sections.has(section)) refuse(`repeats [${section}]`);
      [table, key] = [ini.sections.get(section) ?? {}, undefined];
      ini.sections.set(section, table);
    } else if (!table) refuse("is outside any section");
    else if (name !== undefined) {
      if (Object.hasOwn(table, name)) refuse(`repeats ${name}`);
      key = name;
      table[key] = value;
    } else if (key !== undefined && /^\s/.test(line)) table[key] += `\n${line}`;
    else refuse("is no setting");
  }
  return ini;
}
