// Draws the tables, keys and areas, and marks what is chosen or found.

const diagram = (() => {
  // Among fewer tables than this, a choice stands out without dimming the rest.
  const CROWD = 13;
  let boxes = new Map();
  const cards = new Map();
  const keyNodes = new Map();
  let tiles = new Map();
  const descentNodes = new Map();
  // Counts the drawings, so that a caller can tell whether the one that it saw is still there.
  let drawing = 0;

  function drawTable(table, actions) {
    const hover = (on) => () => table.keys.forEach((key) => keyNodes.get(key)?.classList.toggle("hovered", on));
    const listeners = {
      click: () => actions.select(table),
      dblclick: () => actions.focus(table),
      pointerenter: hover(true),
      pointerleave: hover(false),
    };
    cards.set(table, card.draw(table, boxes.get(table), listeners));
    return cards.get(table).node;
  }

  function drawKey(key, lanes, actions) {
    // Without rows to point at, keys between the same tables are set apart.
    const twins = key.from.keys.filter((other) => other.from === key.from && other.to === key.to && other.chosen === key.chosen);
    const apart = ((twins.indexOf(key) + 0.5) / twins.length - 0.5) * (key.from === key.to ? 8 : 20);
    const port = (table, [name], loopOffset) => {
      const box = boxes.get(table);
      return card.rowCentre(box, name) ?? box.y + box.head / 2 + apart + (key.from === key.to ? loopOffset : 0);
    };
    const [fromY, toY] = [port(key.from, key.from_columns, 7), port(key.to, key.to_columns, -7)];
    const { wire, foot, arrow } = keyPaths(key, boxes.get(key.from), fromY, boxes.get(key.to), toY, lanes ?? []);
    const node = svg(
      "g",
      { click: () => actions.select(key) },
      svg("title", {}, keyLabel(key)),
      svg("path", { class: "target", d: wire }),
      svg("path", { class: "wire", d: wire }),
      svg("path", { class: "ends", d: foot + arrow }),
    );
    // A line that was not routed passes behind tables, and is drawn faintly.
    if (!lanes && key.from !== key.to) node.setAttribute("data-loose", "");
    keyNodes.set(key, node);
    return node;
  }

  function drawDescent(descent, lanes) {
    const [from, to] = [boxes.get(descent.from), boxes.get(descent.to)];
    const { wire, arrow } = keyPaths(descent, from, from.y + 7, to, to.y + 7, lanes ?? []);
    const title = svg("title", {}, `${descent.to.name} is a ${originText(descent.to)}`);
    descentNodes.set(descent, svg("g", { class: "descent" }, title, svg("path", { d: wire }), svg("path", { class: "ends", d: arrow })));
    return descentNodes.get(descent);
  }

  function clear() {
    for (const drawn of [cards, keyNodes, descentNodes, tiles]) drawn.clear();
    drawing++;
  }

  const drawArea = ({ area, x, y, width, height }, actions) =>
    svg(
      "g",
      { class: `area ${area.hue}`, transform: `translate(${x} ${y})`, click: () => actions.clickArea(area) },
      svg("title", {}, `Show only the ${plural(area.members.length, "table")} around ${area.name}`),
      svg("rect", { width, height, rx: 18 }),
      svg("text", { x: FRAME_MARGIN, y: 46 }, shorten(area.name, Math.max(6, 2 * Math.floor((width - 2 * FRAME_MARGIN) / 42)))),
    );

  // Only the descents and the keys in "placed" shape the layout; the other keys are drawn over it.
  function draw({ shown, drawn, descents, placed, detail, framed }, actions) {
    const drawnSet = new Set(drawn);
    boxes = new Map(shown.map((table) => [table, card.measure(table, detail, drawnSet)]));
    clear();
    const { routes, frames } = layOut(boxes, [...placed, ...descents], framed);
    const looseFirst = [...drawn].sort((a, b) => routes.has(a) - routes.has(b));
    const planes = [
      frames.map((frame) => drawArea(frame, actions)),
      descents.map((descent) => drawDescent(descent, routes.get(descent))),
      looseFirst.map((key) => drawKey(key, routes.get(key), actions)),
      shown.map((table) => drawTable(table, actions)),
    ];
    byId("scene").replaceChildren(...planes.map((nodes) => svg("g", {}, nodes)));
  }

  // Draws a tile for each area, in place of tables that are too many to tell apart.
  function drawTiles(shown, actions) {
    const [width, height, gap] = [216, 58, 12];
    const across = Math.ceil(Math.sqrt((shown.length * SCREEN_SHAPE * (height + gap)) / (width + gap)));
    const tile = (area, i) =>
      svg(
        "g",
        {
          class: `tile ${area.hue}`,
          transform: `translate(${(i % across) * (width + gap)} ${Math.floor(i / across) * (height + gap)})`,
          click: () => actions.focus(area),
        },
        svg("title", {}, `Show the ${plural(area.members.length, "table")} around ${area.name}`),
        svg("rect", { width, height, rx: 8 }),
        svg("text", { class: "title", x: 12, y: 25 }, shorten(area.name, 20)),
        svg("text", { x: 12, y: 46 }, plural(area.members.length, "table")),
      );
    clear();
    tiles = new Map(shown.map((area, i) => [area, tile(area, i)]));
    byId("scene").replaceChildren(...tiles.values());
  }

  function mark(selected, matches) {
    const found = new Map(matches?.map(({ table, columns }) => [table, columns]));
    for (const [area, node] of tiles) node.classList.toggle("found", area.members.some((table) => found.has(table)));
    const nearKeys = new Set(isKey(selected) ? [selected] : selected?.keys.filter((key) => keyNodes.has(key)));
    const nearDescents = [...descentNodes.keys()].filter(({ from, to }) => from === selected || to === selected);
    const nearTables = new Set([selected, ...[...nearKeys, ...nearDescents].flatMap(({ from, to }) => [from, to])]);
    const dims = selected ? cards.size >= CROWD : Boolean(matches);
    for (const [key, node] of keyNodes) {
      const emphasis = key === selected ? "selected" : nearKeys.has(key) ? "near" : dims ? "dim" : "";
      node.setAttribute("class", `key ${keyClasses(key)} ${emphasis}`);
    }
    for (const [descent, node] of descentNodes) node.classList.toggle("dim", dims && !nearDescents.includes(descent));
    for (const [table, { node, markRows }] of cards) {
      node.classList.toggle("selected", table === selected);
      node.classList.toggle("found", found.has(table));
      node.classList.toggle("dim", dims && !(selected ? nearTables : found).has(table));
      const joined = [
        ...(selected?.from === table ? selected.from_columns : []),
        ...(selected?.to === table ? selected.to_columns : []),
      ];
      markRows(joined, found.get(table) ?? []);
    }
  }

  const boundsOf = (item) => bounds((isKey(item) ? [item.from, item.to] : [item]).map((table) => boxes.get(table)));

  return { draw, drawTiles, mark, boundsOf, drawing: () => drawing, has: (item) => cards.has(item) || keyNodes.has(item) };
})();
