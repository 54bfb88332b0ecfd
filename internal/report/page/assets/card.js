// The card of one table in the diagram: its size, and its drawing.

const card = (() => {
  const LINE = 17;
  const ROW = 21;
  const BADGE = 22;
  const MAX_NAME = 30;
  const WRAP_WIDTH = 165;
  const TITLE_FONT = "600 15px";
  const ruler = document.createElement("canvas").getContext("2d");
  const fontFamily = getComputedStyle(document.body).fontFamily;

  function textWidth(text, font) {
    ruler.font = `${font} ${fontFamily}`;
    return ruler.measureText(text).width;
  }

  // The longest name sets the width of its whole rank, so a long one is broken between words.
  function titleLines(name) {
    const cuts = [...name.matchAll(/[_ ./-](?=.)|\p{Ll}(?=\p{Lu})/gu)].map((match) => match.index + match[0].length);
    if (!cuts.length || textWidth(name, TITLE_FONT) <= WRAP_WIDTH) return [shorten(name, MAX_NAME)];
    const cut = cuts.reduce((a, b) => (Math.abs(b - name.length / 2) < Math.abs(a - name.length / 2) ? b : a));
    return [name.slice(0, cut), name.slice(cut)].map((line) => shorten(line, 24));
  }

  // Room is left for every badge that a decision could bring.
  function rowWidth(table, column) {
    const refers = table.keys.some((key) => key.from === table && key.from_columns.includes(column.name));
    const badges = columnMarks(table, column).filter((mark) => mark !== "FK").length + refers;
    return textWidth(shorten(column.name, MAX_NAME), "13px") + badges * BADGE + 22;
  }

  const foldedCopies = (table) => table.copies.filter(isFolded).length;
  const isGuest = (table) => Boolean(state.layer) && table.inLayer !== state.layer;

  // Most tables are entities or facts, which their keys show well enough.
  const caption = (table) =>
    [
      table.inLayer && table.inLayer !== state.layer && `in ${shorten(table.layer ?? "no layer", 20)}`,
      table.parts ? plural(table.parts.length, "part") : ["calendar", "history", "rollup"].includes(table.kind) && table.kind,
      foldedCopies(table) && `+ ${plural(foldedCopies(table), "copy", "copies")}`,
    ]
      .filter(Boolean)
      .join(" · ");

  function measure(table, detail, drawn) {
    const inKeys = new Set(table.primary_key);
    for (const key of table.keys.filter((key) => drawn.has(key))) {
      if (key.from === table) key.from_columns.forEach((name) => inKeys.add(name));
      if (key.to === table) key.to_columns.forEach((name) => inKeys.add(name));
    }
    const columns = detail === "names" ? [] : table.columns.filter(({ name }) => detail === "all" || inKeys.has(name));
    const more = detail === "keys" ? table.columns.length - columns.length : 0;
    const rows = columns.length + Math.sign(more);
    const title = titleLines(table.name);
    const size = rows ? brief(table.row_count) : "";
    const titleWidth = Math.max(...title.map((line) => textWidth(line, TITLE_FONT))) + (size ? textWidth(size, "11px") + 30 : 20);
    const note = caption(table);
    const least = Math.max(titleWidth, textWidth(note, "11px") + 20, rows ? 110 : 40);
    const width = columns.reduce((widest, column) => Math.max(widest, rowWidth(table, column)), least);
    const head = 11 + title.length * LINE + (note ? 13 : 0);
    return { title, note, size, columns, more, head, width: 2 * Math.ceil(width / 2), height: head + rows * ROW + (rows ? 7 : 0) };
  }

  const rowTop = (box, row) => box.head + 3 + row * ROW;

  function draw(table, box, listeners) {
    const { x, y, width, height, head, title, note, size, columns, more } = box;
    const baseline = (i) => rowTop(box, i) + 15;
    const rows = columns.map((_, i) => svg("rect", { class: "row", y: rowTop(box, i), width, height: ROW }));
    const badges = columns.map((_, i) => svg("g", { transform: `translate(${width - 5} ${rowTop(box, i) + 4})` }));
    const node = svg(
      "g",
      { class: `table ${isGuest(table) ? "guest plain" : hueOf(table)}`, transform: `translate(${x} ${y})`, ...listeners },
      svg("title", {}, `${table.name}: ${plural(table.row_count, "row")}`),
      (table.parts || foldedCopies(table)) && svg("rect", { class: "behind", x: 4, y: -4, width, height, rx: 6 }),
      svg("rect", { class: "shadow", y: 2, width, height, rx: 6 }),
      svg("rect", { class: "body", width, height, rx: 6 }),
      svg("rect", { class: "head", width, height: head, rx: 6 }),
      height > head && svg("rect", { class: "head", y: head - 6, width, height: 6 }),
      rows,
      svg(
        "text",
        { class: "title" },
        title.map((line, i) => svg("tspan", { x: 10, y: 19 + i * LINE }, line)),
      ),
      note && svg("text", { class: "note", x: 10, y: head - 7 }, note),
      size && svg("text", { class: "size", x: width - 8, y: 19 }, size),
      columns.map(({ name }, i) => svg("text", { x: 10, y: baseline(i) }, shorten(name, MAX_NAME))),
      badges,
      more && svg("text", { class: "more", x: 10, y: baseline(columns.length) }, `+ ${plural(more, "column")}`),
      svg("rect", { class: "frame", width, height, rx: 6 }),
    );

    function markRows(joined, found) {
      columns.forEach((column, i) => {
        rows[i].classList.toggle("joined", joined.includes(column.name));
        rows[i].classList.toggle("found", found.includes(column.name));
        const marks = columnMarks(table, column).reverse();
        if (badges[i].dataset.marks === marks.join()) return;
        badges[i].dataset.marks = marks.join();
        const badge = (mark, at) =>
          svg(
            "g",
            { class: `badge ${mark}`, transform: `translate(${-BADGE * (at + 1)} 0)` },
            svg("title", {}, MARK_MEANINGS[mark]),
            svg("rect", { width: BADGE - 2, height: 13, rx: 3 }),
            svg("text", { x: BADGE / 2 - 1, y: 10 }, mark),
          );
        badges[i].replaceChildren(...marks.map(badge));
      });
    }
    return { node, markRows };
  }

  // Returns the height at which a column's row is, or null if it has none.
  function rowCentre(box, name) {
    const row = box.columns.findIndex((column) => column.name === name);
    return row < 0 ? null : box.y + rowTop(box, row) + ROW / 2;
  }

  return { measure, draw, rowCentre };
})();
