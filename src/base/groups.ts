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

/** Appends to the key's list, which it starts if there is none. */
export function addTo<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}
