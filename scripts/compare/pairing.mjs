const WORST_FIRST = ["failed", "passed", "skipped"];

/**
 * Pairs the runner's tests with the plugin's, by their most exact key and then by looser ones, since the two
 * may spell a name differently. With `merges`, one position may stand for all the tests of one exact key.
 */
export function pair(bareTests, shownTests, { merges = false } = {}) {
  const [missing, unasked, pairs] = [new Set(bareTests), new Set(shownTests), []];
  const join = (bare, shown, tier) => {
    const status = WORST_FIRST.find((worst) => bare.some((test) => test.status === worst));
    pairs.push({ bare, shown, status, loose: tier > 0 });
    for (const test of bare) missing.delete(test);
    unasked.delete(shown);
  };
  const tiers = bareTests.reduce((most, { keys }) => Math.max(most, keys.length), 0);
  for (let tier = 0; tier < tiers; tier++) {
    const shownByKey = byKey(unasked, tier);
    for (const [key, bare] of byKey(missing, tier)) {
      const shown = shownByKey.get(key) ?? [];
      if (merges && tier === 0 && shown.length === 1) join(bare, shown[0], tier);
      // Tests with one key cannot be told apart, so those that agree go together.
      for (const mustAgree of [true, false]) {
        for (const test of bare.filter((one) => missing.has(one))) {
          const twin = shown.find((one) => unasked.has(one) && (!mustAgree || one.status === test.status));
          if (twin) join([test], twin, tier);
        }
      }
    }
  }
  return { pairs, missing: [...missing], unasked: [...unasked] };
}

function byKey(tests, tier) {
  const groups = new Map();
  for (const test of tests) {
    const key = test.keys[tier];
    if (key !== undefined)
      groups
        .set(key, groups.get(key) ?? [])
        .get(key)
        .push(test);
  }
  return groups;
}
