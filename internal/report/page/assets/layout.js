// Places the tables and routes the keys. dagre lays out each connected group,
// children to the left of their parents, and the groups are then packed together.

const RANK_GAP = 52;
const TABLE_GAP = 16;
const LANE_GAP = 6;
const GROUP_GAP = 28;
const FRAME_MARGIN = 28;
const FRAME_TITLE = 36;
const SCREEN_SHAPE = 1.4;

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
function fanSpans(links, boxes) {
  const spans = new Map();
  for (const [near, far] of [
    ["from", "to"],
    ["to", "from"],
  ]) {
    // Only a table at the end of its chain is free to move outward.
    const byHub = groupBy(links, (key) => key[near]);
    for (const own of byHub.values()) {
      const fan = [...groupBy(own, (key) => key[far])].filter(([table]) => !byHub.has(table));
      const height = fan.reduce((sum, [table]) => sum + boxes.get(table).height + TABLE_GAP, 0);
      const ranks = Math.ceil(Math.sqrt(height / 1000));
      if (ranks > 1) fan.forEach(([, [key]], i) => spans.set(key, 1 + (i % ranks)));
    }
  }
  return spans;
}

// Returns the stops of each rank. A stop is a table, or the lane of a key that
// passes between tables. A key's line is its stops from child to parent.
function runDagre(group, links, boxes) {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  // The default ranker finds shorter lines, but its time grows much faster.
  const ranker = links.length > 600 ? "tight-tree" : "network-simplex";
  graph.setGraph({ rankdir: "LR", nodesep: TABLE_GAP, edgesep: LANE_GAP, ranker });
  for (const table of group) graph.setNode(`t${table.id}`, { width: 10, height: boxes.get(table).height });
  const spans = fanSpans(links, boxes);
  const edge = (key) => [`t${key.from.id}`, `t${key.to.id}`];
  for (const key of links) graph.setEdge(...edge(key), { minlen: spans.get(key) ?? 1 }, `k${key.id}`);
  dagre.layout(graph);

  const centre = (table) => graph.node(`t${table.id}`);
  const xs = [...new Set(group.map((table) => centre(table).x))].sort((a, b) => a - b);
  const ranks = xs.map(() => []);
  const addStop = ({ x, y }, room) => {
    const stop = { rank: xs.indexOf(x), y, room, neighbours: [] };
    ranks[stop.rank].push(stop);
    return stop;
  };
  const places = new Map(group.map((table) => [table, addStop(centre(table), boxes.get(table).height + TABLE_GAP)]));
  const lines = new Map();
  for (const key of links) {
    const lanes = graph
      .edge(...edge(key), `k${key.id}`)
      .points.slice(1, -1)
      .filter(({ x }) => xs.includes(x));
    const line = [places.get(key.from), ...lanes.map((point) => addStop(point, LANE_GAP)), places.get(key.to)];
    for (let i = 1; i < line.length; i++) {
      line[i].neighbours.push(line[i - 1]);
      line[i - 1].neighbours.push(line[i]);
    }
    lines.set(key, line);
  }
  return { ranks, places, lines };
}

// dagre leaves related tables far apart in a large schema. This moves each stop
// of a rank toward the mean of its neighbours. Stops that would overlap join in
// a block, which sits where its members are closest to their wishes.
function relax(stops) {
  for (const stop of stops) stop.wish = stop.neighbours.reduce((sum, { y }) => sum + y, 0) / stop.neighbours.length;
  stops.sort((a, b) => a.wish - b.wish);
  const blocks = [];
  for (const stop of stops) {
    let block = { top: stop.wish - stop.room / 2, room: stop.room, size: 1 };
    while (blocks.length && blocks.at(-1).top + blocks.at(-1).room > block.top) {
      const above = blocks.pop();
      const size = above.size + block.size;
      block = {
        top: (above.top * above.size + (block.top - above.room) * block.size) / size,
        room: above.room + block.room,
        size,
      };
    }
    blocks.push(block);
  }
  let next = 0;
  for (let { top, size } of blocks) {
    for (const stop of stops.slice(next, (next += size))) {
      stop.y = top + stop.room / 2;
      top += stop.room;
    }
  }
}

function layOutGroup(group, links, boxes, routes) {
  const { ranks, places, lines } = runDagre(group, links, boxes);
  for (let round = 0; round < 40; round++) [...ranks, ...[...ranks].reverse()].forEach(relax);

  // Tables of one rank get one width, so that lines bend only between ranks. A
  // gap is as wide as its lines need: steep ones would merge into a single stroke.
  const widths = ranks.map(() => 0);
  const travel = ranks.map(() => 0);
  for (const [table, { rank }] of places) widths[rank] = Math.max(widths[rank], boxes.get(table).width);
  for (const line of lines.values()) {
    for (let i = 1; i < line.length; i++) travel[Math.min(line[i].rank, line[i - 1].rank)] += Math.abs(line[i].y - line[i - 1].y);
  }
  const lefts = [0];
  for (let rank = 1; rank < ranks.length; rank++) {
    lefts.push(lefts[rank - 1] + widths[rank - 1] + Math.max(RANK_GAP, 2.6 * Math.sqrt(travel[rank - 1])));
  }

  for (const [table, { rank, y }] of places) {
    const box = boxes.get(table);
    Object.assign(box, { x: lefts[rank], y: y - box.height / 2, width: widths[rank] });
  }
  for (const [key, line] of lines) {
    routes.set(
      key,
      line.slice(1, -1).map(({ rank, y }) => ({ x: lefts[rank] + widths[rank] / 2, y, width: widths[rank], height: 0 })),
    );
  }
  return [...group.map((table) => boxes.get(table)), ...links.flatMap((key) => routes.get(key))];
}

function bounds(parts) {
  const least = (value) => parts.reduce((sofar, part) => Math.min(sofar, value(part)), Infinity);
  const [x, y] = [least((part) => part.x), least((part) => part.y)];
  return { x, y, width: -least((part) => -part.x - part.width) - x, height: -least((part) => -part.y - part.height) - y };
}

// Moves blocks of parts together, each to the highest place that is free, and
// returns all the parts. Of several widths, it takes the one that fills a screen best.
function pack(blocks, gap) {
  const sizes = blocks.map(bounds);
  const area = sizes.reduce((sum, { width, height }) => sum + (width + gap) * (height + gap), 0);
  const widest = sizes.reduce((most, { width }) => Math.max(most, width), 0);
  const attempt = (limit) => {
    let skyline = [];
    return sizes.map(({ width, height }) => {
      const lefts = [0, ...skyline.map(({ right }) => right)].filter((x) => x + width <= limit);
      const topAt = (x) => skyline.reduce((y, s) => (s.left < x + width + gap && x < s.right ? Math.max(y, s.bottom) : y), 0);
      const [x, y] = lefts.map((x) => [x, topAt(x)]).reduce((a, b) => (b[1] < a[1] || (b[1] === a[1] && b[0] < a[0]) ? b : a));
      const right = x + width + gap;
      const uncovered = (s) => [{ ...s, right: Math.min(s.right, x) }, { ...s, left: Math.max(s.left, right) }];
      skyline = [...skyline.flatMap(uncovered).filter((s) => s.left < s.right), { left: x, right, bottom: y + height + gap }];
      return { x, y, width, height };
    });
  };
  const extent = (places) => Math.max(bounds(places).width, SCREEN_SHAPE * bounds(places).height);
  const best = [0.9, 1, 1.1, 1.2, 1.3, 1.45]
    .map((stretch) => attempt(Math.max(widest, stretch * Math.sqrt(area * SCREEN_SHAPE))))
    .reduce((a, b) => (extent(b) < extent(a) ? b : a));
  blocks.forEach((parts, i) => {
    for (const part of parts) Object.assign(part, { x: part.x + best[i].x - sizes[i].x, y: part.y + best[i].y - sizes[i].y });
  });
  return blocks.flat();
}

// Returns a block of parts for each connected group of the tables.
function layOutGroups(members, links, boxes, routes) {
  const inside = new Set(members);
  const among = links.filter(({ from, to }) => from !== to && inside.has(from) && inside.has(to));
  const groups = connectedGroups(members, among);
  // Tables with no keys get one width, so that they pack into columns.
  const lone = groups.filter((group) => group.length === 1).map(([table]) => boxes.get(table));
  const width = lone.reduce((widest, box) => Math.max(widest, box.width), 0);
  return groups.map((group) => {
    if (group.length === 1) return [Object.assign(boxes.get(group[0]), { x: 0, y: 0, width })];
    const here = new Set(group);
    const own = among.filter((key) => here.has(key.from));
    return layOutGroup(group, own, boxes, routes);
  });
}

// Sets x and y in each table's box. Returns a frame for each of the given areas,
// and the lanes that each key follows through the ranks between its ends. A key
// that leaves a frame is not routed.
function layOut(boxes, links, framed) {
  const [routes, frames] = [new Map(), []];
  const blocks = framed.map((area) => {
    const parts = pack(layOutGroups(area.members.filter((table) => boxes.has(table)), links, boxes, routes), GROUP_GAP);
    const { x, y, width, height } = bounds(parts);
    const [margin, top] = [FRAME_MARGIN, FRAME_MARGIN + FRAME_TITLE];
    frames.push({ area, x: x - margin, y: y - top, width: width + 2 * margin, height: height + top + margin });
    return [...parts, frames.at(-1)];
  });
  const rest = [...boxes.keys()].filter((table) => !framed.includes(table.area));
  pack([...blocks, ...layOutGroups(rest, links, boxes, routes)], GROUP_GAP);
  return { routes, frames };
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
    const bulge = Math.max(x, nextX) + Math.min(44, 14 + Math.abs(nextY - y) / 6);
    const [first, second] = stacked ? [bulge, bulge] : [x + (nextX - x) / 4, nextX - (nextX - x) / 4];
    wire += `C${first},${y} ${second},${nextY} ${nextX},${nextY}`;
  };
  for (const lane of lanes) {
    bendTo(lane.x - (leave * lane.width) / 2, lane.y);
    [x, y] = [lane.x + (leave * lane.width) / 2, lane.y];
    wire += `H${x}`;
  }
  bendTo(endX - 8 * enter, toY);
  const foot = key.one_to_one && key.from_distinct > 0
    ? `M${startX + 6 * leave},${fromY - 4}v8`
    : `M${startX},${fromY - 4}l${8 * leave},4l${-8 * leave},4`;
  return { wire: `${wire}H${endX}`, foot, arrow: `M${endX - 7 * enter},${toY - 4}l${7 * enter},4l${-7 * enter},4` };
}
