// For runners that name a test by the titles above it.

/** A position with a computed title, or in a loop, only holds the tests that a run adds below it. */
export function titlesOf({ trail }) {
  const holdsRows = (position, below) => position.type === "test" && below && !below.range && !below.inner;
  return trail.filter((position, at) => !holdsRows(position, trail[at + 1])).map(({ name }) => name);
}

export const keys = (file, titles) => [`${file} > ${titles.join(" ")}`, `${file} > ${titles.at(-1)}`, file];
