/** Puts each item in the first group where it clashes with nothing, in either direction. */
export function groupUnless<Item>(items: Item[], clash: (one: Item, other: Item) => boolean): Item[][] {
  const groups: Item[][] = [];
  for (const item of items) {
    const fitting = groups.find((group) => !group.some((other) => clash(item, other) || clash(other, item)));
    if (fitting) fitting.push(item);
    else groups.push([item]);
  }
  return groups;
}
