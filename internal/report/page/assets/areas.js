// Divides a large schema into areas: groups of tables with more keys among them
// than chance would give. This is the Louvain method, in a fixed order, so one
// schema always has the same areas.

const HUES = 10;

const areas = (() => {
  const FEW_TABLES = 20;
  const LEAST_SIZE = 3;
  if (tables.length <= FEW_TABLES || (layers.length && layers.every(({ members }) => members.length <= FEW_TABLES))) return [];

  const links = keys.filter((key) => key.chosen && key.from !== key.to);
  const neighbours = tables.map(() => []);
  for (const { from, to } of links) {
    neighbours[from.id].push(to);
    neighbours[to.id].push(from);
  }
  const degree = (table) => neighbours[table.id].length;
  const labels = tables.map((table) => table.id);
  const weights = tables.map(degree);
  const groups = () => [...groupBy(tables, (table) => labels[table.id]).values()];

  // Moves some tables of one label to the label that raises modularity most.
  function move(unit) {
    const [own, inside] = [labels[unit[0].id], new Set(unit)];
    const pulls = new Map([[own, 0]]);
    const ends = unit.flatMap((table) => neighbours[table.id]);
    for (const { id } of ends.filter((table) => !inside.has(table))) pulls.set(labels[id], (pulls.get(labels[id]) ?? 0) + 1);
    weights[own] -= ends.length;
    const gain = (label) => 2 * links.length * pulls.get(label) - ends.length * weights[label];
    const best = [...pulls.keys()].reduce((a, b) => (gain(b) > gain(a) ? b : a));
    weights[best] += ends.length;
    for (const { id } of unit) labels[id] = best;
    return best !== own;
  }

  function settle(units) {
    let rounds = 0;
    while (units.filter(move).length) rounds++;
    return rounds > 0;
  }

  do settle(tables.map((table) => [table]));
  while (settle(groups()));

  const found = groups().filter((group) => group.length >= LEAST_SIZE);
  if (found.length < 2) return [];
  return found
    .sort((a, b) => b.length - a.length)
    .map((members, i) => {
      const hub = members.reduce((a, b) => (degree(b) > degree(a) ? b : a));
      const area = { name: hub.name, members, hue: `hue${i % HUES}` };
      for (const table of members) table.area = area;
      return area;
    });
})();

const isArea = (item) => item?.members !== undefined;

// Colours tell the areas apart or, where there are none, the layers. The one that the page opens on has the first colour.
function hueOf(table) {
  if (areas.length) return table.area?.hue ?? "plain";
  const distance = layers.indexOf(openingLayer) - layers.indexOf(table.inLayer);
  return `hue${layers.length ? ((distance + layers.length) % layers.length) % HUES : 0}`;
}
