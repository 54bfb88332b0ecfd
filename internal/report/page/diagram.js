// Draws the tables and keys, and marks what is chosen or found.

const diagram = (() => {
  const HEAD = 26;
  const ROW = 20;
  const MAX_NAME = 30;
  const ruler = document.createElement("canvas").getContext("2d");
  const fontFamily = getComputedStyle(document.body).fontFamily;
  let boxes = new Map();
  let tableNodes = new Map();
  let keyNodes = new Map();

  function textWidth(text, font) {
    ruler.font = `${font} ${fontFamily}`;
    return ruler.measureText(shorten(text, MAX_NAME)).width;
  }

  function measure(table, detail, drawn) {
    const inKeys = new Set(table.primary_key);
    for (const key of table.keys.filter((key) => drawn.has(key))) {
      if (key.from === table) key.from_columns.forEach((name) => inKeys.add(name));
      if (key.to === table) key.to_columns.forEach((name) => inKeys.add(name));
    }
    const columns = detail === "names" ? [] : table.columns.filter(({ name }) => detail === "all" || inKeys.has(name));
    const more = detail === "keys" ? table.columns.length - columns.length : 0;
    const rows = columns.length + Math.sign(more);
    const titleWidth = Math.max(textWidth(table.name, "600 15px") + 20, rows ? 110 : 40);
    const width = columns.reduce((widest, { name }) => Math.max(widest, textWidth(name, "13px") + 60), titleWidth);
    return { columns, more, width: 2 * Math.ceil(width / 2), height: HEAD + rows * ROW + (rows ? 4 : 0) };
  }

  function drawTable(table, actions) {
    const { x, y, width, height, columns, more } = boxes.get(table);
    const rows = columns.map((_, i) => svg("rect", { class: "row", y: HEAD + i * ROW, width, height: ROW }));
    const baseline = (i) => HEAD + i * ROW + 15;
    const marks = columns.map((_, i) => svg("text", { class: "mark", x: width - 8, y: baseline(i) }));
    const node = svg(
      "g",
      {
        class: "table",
        transform: `translate(${x} ${y})`,
        click: () => actions.select(table),
        dblclick: () => actions.focus(table),
      },
      svg("title", {}, `${table.name}: ${plural(table.row_count, "row")}`),
      svg("rect", { class: "body", width, height, rx: 4 }),
      svg("rect", { class: "head", width, height: HEAD, rx: 4 }),
      rows,
      svg("text", { class: "title", x: 10, y: 18 }, shorten(table.name, MAX_NAME)),
      columns.map(({ name }, i) => svg("text", { x: 10, y: baseline(i) }, shorten(name, MAX_NAME))),
      marks,
      more && svg("text", { class: "more", x: 10, y: baseline(columns.length) }, `+ ${plural(more, "column")}`),
      svg("rect", { class: "frame", width, height, rx: 4 }),
    );
    tableNodes.set(table, { node, rows, marks });
    return node;
  }

  function drawKey(key, lanes, actions) {
    // Without rows to point at, keys between the same tables are set apart.
    const twins = key.from.keys.filter((other) => other.from === key.from && other.to === key.to && other.chosen === key.chosen);
    const apart = ((twins.indexOf(key) + 0.5) / twins.length - 0.5) * (key.from === key.to ? 8 : HEAD - 6);
    const port = (table, [name], loopOffset) => {
      const { y, columns } = boxes.get(table);
      const row = columns.findIndex((column) => column.name === name);
      return row < 0 ? y + HEAD / 2 + apart + (key.from === key.to ? loopOffset : 0) : y + HEAD + (row + 0.5) * ROW;
    };
    const [fromY, toY] = [port(key.from, key.from_columns, 7), port(key.to, key.to_columns, -7)];
    const { wire, ends } = keyPaths(key, boxes.get(key.from), fromY, boxes.get(key.to), toY, lanes);
    const node = svg(
      "g",
      { click: () => actions.select(key) },
      svg("title", {}, keyLabel(key)),
      svg("path", { class: "target", d: wire }),
      svg("path", { class: "wire", d: wire }),
      svg("path", { class: "ends", d: ends }),
    );
    keyNodes.set(key, node);
    return node;
  }

  // Only the keys in "placed" shape the layout; the rest are drawn over it.
  function draw({ shown, drawn, placed, detail }, actions) {
    const drawnSet = new Set(drawn);
    boxes = new Map(shown.map((table) => [table, measure(table, detail, drawnSet)]));
    [tableNodes, keyNodes] = [new Map(), new Map()];
    const routes = layOut(boxes, placed);
    const runnersFirst = [...drawn].sort((a, b) => a.chosen - b.chosen);
    byId("scene").replaceChildren(
      svg(
        "g",
        {},
        runnersFirst.map((key) => drawKey(key, routes.get(key) ?? [], actions)),
      ),
      svg(
        "g",
        {},
        shown.map((table) => drawTable(table, actions)),
      ),
    );
  }

  function mark(selected, matches) {
    const found = new Map(matches?.map(({ table, columns }) => [table, columns]));
    const nearKeys = new Set(isKey(selected) ? [selected] : selected?.keys.filter((key) => keyNodes.has(key)));
    const nearTables = new Set([selected, ...[...nearKeys].flatMap((key) => [key.from, key.to])]);
    for (const [key, node] of keyNodes) {
      const emphasis = key === selected ? "selected" : nearKeys.has(key) ? "near" : selected || matches ? "dim" : "";
      node.setAttribute("class", `key ${keyState(key)} ${emphasis}`);
    }
    for (const [table, { node, rows, marks }] of tableNodes) {
      node.classList.toggle("selected", table === selected);
      node.classList.toggle("found", found.has(table));
      node.classList.toggle("dim", selected ? !nearTables.has(table) : Boolean(matches) && !found.has(table));
      const joined = [
        ...(selected?.from === table ? selected.from_columns : []),
        ...(selected?.to === table ? selected.to_columns : []),
      ];
      boxes.get(table).columns.forEach((column, i) => {
        rows[i].classList.toggle("joined", joined.includes(column.name));
        rows[i].classList.toggle("found", Boolean(found.get(table)?.includes(column.name)));
        const text = columnMarks(table, column);
        if (marks[i].textContent !== text) marks[i].textContent = text;
      });
    }
  }

  function boundsOf(item) {
    const parts = (isKey(item) ? [item.from, item.to] : [item]).map((table) => boxes.get(table));
    const x = Math.min(...parts.map((box) => box.x));
    const y = Math.min(...parts.map((box) => box.y));
    const right = Math.max(...parts.map((box) => box.x + box.width));
    const bottom = Math.max(...parts.map((box) => box.y + box.height));
    return { x, y, width: right - x, height: bottom - y };
  }

  return { draw, mark, boundsOf, has: (item) => tableNodes.has(item) || keyNodes.has(item) };
})();
