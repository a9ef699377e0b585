// For runners that name a test by the titles above it.

export function keys(file, titles, others = titles) {
  return [titles.join(" "), others.join(" "), titles.at(-1), ""].map((name) => `${file} > ${name}`);
}

/** A listed test with children may only hold the rows of a loop, and then its own name is no title. */
export function keysOf({ file, names, trail }) {
  const holdsRows = (position) => position.type === "test" && position.range && position !== trail.at(-1);
  const titles = names.filter((_, at) => !holdsRows(trail[at]));
  return keys(file, names, titles);
}
