// The layers of a warehouse, which tables were made from which, and the copies that are folded into their originals.

// From upstream to downstream. A schema of one layer has none.
const layers = (() => {
  const found = [...groupBy(tables, (table) => table.layer ?? "")].map(([name, members]) => ({ name, members }));
  if (found.length < 2) return [];
  for (const layer of found) for (const table of layer.members) table.inLayer = layer;
  const depth = (layer) => layer.members[0].layer_depth ?? 0;
  return found.sort((a, b) => depth(a) - depth(b));
})();

// People join the tables that are furthest downstream. A layer of a few leftovers is passed over.
const openingLayer = (() => {
  const size = (layer) => layer.members.flatMap(keysFrom).filter((key) => key.chosen).length;
  const largest = Math.max(...layers.map(size));
  return layers.findLast((layer) => 3 * size(layer) >= largest) ?? null;
})();

// A descent leads from a table to one that was made from it. The layout takes it for a key, so it has "from" and "to".
const lineage = tables.flatMap((to) => {
  const names = (to.parts ?? [to]).flatMap((table) => table.derived_from ?? []);
  to.origins = [...new Set(names.map((name) => tableNamed.get(name)))].filter((origin) => origin && origin !== to);
  return to.origins.map((from) => ({ id: `${from.id}-${to.id}`, from, to }));
});

const originText = (table) => `${table.derivation ?? "made"} of ${table.origins.map(({ name }) => name).join(" and ")}`;
const derivedFrom = (table) => lineage.filter(({ from }) => from === table).map(({ to }) => to);

// A copy is folded if it would add nothing to the diagram of its layer: its original is there, no other table but a
// copy refers to it, and it refers to no table that its original does not.
{
  const isCopy = (table) => table.derivation === "copy" && table.origins.length === 1 && table.origins[0].inLayer === table.inLayer;
  const originalOf = (table, seen = []) =>
    isCopy(table) && !seen.includes(table) ? originalOf(table.origins[0], [...seen, table]) : table;
  const parentsOf = (table) => keysFrom(table).flatMap((key) => (key.chosen ? [originalOf(key.to)] : []));
  for (const table of tables) table.copies = [];
  for (const copy of tables.filter(isCopy)) {
    const original = originalOf(copy);
    const isParent = copy.keys.some((key) => key.chosen && key.to === copy && !isCopy(key.from));
    if (isCopy(original) || isParent || !parentsOf(copy).every((parent) => parentsOf(original).includes(parent))) continue;
    copy.foldedInto = original;
    original.copies.push(copy);
  }
}
