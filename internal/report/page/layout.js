// Places the tables and routes the keys. dagre lays out each connected group,
// children to the left of their parents, and the groups are then packed in rows.

const RANK_GAP = 64;
const GROUP_GAP = 28;

function connectedGroups(shown, links) {
  const groupOf = new Map(shown.map((table) => [table, [table]]));
  for (const { from, to } of links) {
    const [into, other] = [groupOf.get(from), groupOf.get(to)];
    if (into === other) continue;
    for (const table of other) {
      into.push(table);
      groupOf.set(table, into);
    }
  }
  return [...new Set(groupOf.values())].sort((a, b) => b.length - a.length);
}

// A table with dozens of lookup tables would stack them all in one tall rank.
// This spreads such a fan over several, and returns each key's span in ranks.
function fanSpans(group, links, boxes) {
  const neighbours = new Map(group.map((table) => [table, new Set()]));
  for (const { from, to } of links) {
    neighbours.get(from).add(to);
    neighbours.get(to).add(from);
  }
  const spans = new Map();
  for (const hub of group) {
    for (const [near, far] of [["from", "to"], ["to", "from"]]) {
      const fan = links.filter((key) => key[near] === hub && neighbours.get(key[far]).size === 1);
      const height = fan.reduce((sum, key) => sum + boxes.get(key[far]).height + 14, 0);
      const ranks = Math.ceil(Math.sqrt(height / 800));
      if (ranks > 1) fan.forEach((key, i) => spans.set(key, 1 + (i % ranks)));
    }
  }
  return spans;
}

function layOutGroup(group, links, boxes, routes) {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  // The best ranker takes minutes on a graph of thousands.
  const ranker = links.length > 600 ? "tight-tree" : "network-simplex";
  graph.setGraph({ rankdir: "LR", nodesep: 14, edgesep: 5, ranksep: RANK_GAP, ranker });
  for (const table of group) graph.setNode(`t${table.id}`, { ...boxes.get(table) });
  const spans = fanSpans(group, links, boxes);
  const edge = (key) => [`t${key.from.id}`, `t${key.to.id}`];
  for (const key of links) graph.setEdge(...edge(key), { minlen: spans.get(key) ?? 1 }, `k${key.id}`);
  dagre.layout(graph);

  const rankWidths = new Map();
  const bounds = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  const cover = (x, y, halfWidth, halfHeight) => {
    bounds.left = Math.min(bounds.left, x - halfWidth);
    bounds.right = Math.max(bounds.right, x + halfWidth);
    bounds.top = Math.min(bounds.top, y - halfHeight);
    bounds.bottom = Math.max(bounds.bottom, y + halfHeight);
  };
  for (const table of group) {
    const { x, width } = graph.node(`t${table.id}`);
    rankWidths.set(Math.round(x), Math.max(width, rankWidths.get(Math.round(x)) ?? 0));
  }
  // Tables of one rank get one width, so that lines bend only between ranks.
  for (const table of group) {
    const { x, y, height } = graph.node(`t${table.id}`);
    const width = rankWidths.get(Math.round(x));
    Object.assign(boxes.get(table), { x: x - width / 2, y: y - height / 2, width });
    cover(x, y, width / 2, height / 2);
  }
  for (const key of links) {
    const points = graph.edge(...edge(key), `k${key.id}`).points.slice(1, -1);
    const lanes = points.filter(({ x }) => rankWidths.has(Math.round(x)));
    routes.set(key, lanes.map(({ x, y }) => ({ x, y, width: rankWidths.get(Math.round(x)) })));
    for (const { x, y } of lanes) cover(x, y, 0, 0);
  }
  const parts = [...group.map((table) => boxes.get(table)), ...links.flatMap((key) => routes.get(key))];
  return { parts, x: bounds.left, y: bounds.top, width: bounds.right - bounds.left, height: bounds.bottom - bounds.top };
}

// Sets x and y in each table's box, and returns the lanes that each key follows
// through the ranks between its ends.
function layOut(boxes, links) {
  const routes = new Map();
  const between = links.filter((key) => key.from !== key.to);
  const groups = connectedGroups([...boxes.keys()], between).map((group) => {
    if (group.length === 1) {
      const box = Object.assign(boxes.get(group[0]), { x: 0, y: 0 });
      return { ...box, parts: [box] };
    }
    const members = new Set(group);
    return layOutGroup(group, between.filter((key) => members.has(key.from)), boxes, routes);
  });

  const area = groups.reduce((sum, { width, height }) => sum + (width + GROUP_GAP) * (height + GROUP_GAP), 0);
  const rowWidth = Math.max(groups[0]?.width ?? 0, Math.sqrt(area * 1.5));
  let [x, y, bottom] = [0, 0, 0];
  for (const group of groups) {
    if (x > 0 && x + group.width > rowWidth) [x, y] = [0, bottom + GROUP_GAP];
    for (const part of group.parts) {
      part.x += x - group.x;
      part.y += y - group.y;
    }
    x += group.width + GROUP_GAP;
    bottom = Math.max(bottom, y + group.height);
  }
  return routes;
}

// Returns the line of a key, and its ends: a crow's foot at a child with many
// rows to a parent, and an arrow at the parent.
function keyPaths(key, from, fromY, to, toY, lanes) {
  const stacked = from.x < to.x + to.width && to.x < from.x + from.width;
  const leave = stacked || from.x < to.x ? 1 : -1;
  const enter = stacked ? -1 : leave;
  const startX = from.x + (leave > 0 ? from.width : 0);
  const endX = to.x + (enter > 0 ? 0 : to.width);
  let [x, y] = [startX + 8 * leave, fromY];
  let wire = `M${startX},${y}H${x}`;
  const bendTo = (nextX, nextY) => {
    const middle = stacked ? Math.max(x, nextX) + Math.min(44, 14 + Math.abs(nextY - y) / 6) : (x + nextX) / 2;
    wire += `C${middle},${y} ${middle},${nextY} ${nextX},${nextY}`;
  };
  for (const lane of lanes) {
    bendTo(lane.x - (leave * lane.width) / 2, lane.y);
    [x, y] = [lane.x + (leave * lane.width) / 2, lane.y];
    wire += `H${x}`;
  }
  bendTo(endX - 8 * enter, toY);
  const foot = key.one_to_one ? `M${startX + 6 * leave},${fromY - 4}v8` : `M${startX},${fromY - 4}l${8 * leave},4l${-8 * leave},4`;
  return { wire: `${wire}H${endX}`, ends: `${foot}M${endX - 7 * enter},${toY - 4}l${7 * enter},4l${-7 * enter},4` };
}
