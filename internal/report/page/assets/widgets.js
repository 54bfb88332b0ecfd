// The parts that the side panel's views are made of.

const widgets = (() => {
  const PAGE = 200;

  // How far each list has been extended, and whether each box is open. The panel is rebuilt at every change.
  const lengths = new Map();
  const opened = new Map();

  // A long list is built a page at a time, and at least as far as the reader's place.
  function list(name, items, drawItem) {
    const node = html("ul", { class: "list" });
    const extend = (start, end) => {
      lengths.set(name, end);
      node.append(...items.slice(start, end).map((item) => html("li", {}, drawItem(item))));
      if (end >= items.length) return;
      const click = () => {
        more.remove();
        extend(end, end + PAGE);
      };
      const more = html("li", {}, link(`Show more (${count(items.length - end)} left)`, click));
      node.append(more);
    };
    extend(0, Math.max(PAGE, lengths.get(name) ?? 0, items.indexOf(state.place) + 1));
    return node;
  }

  function box(id, startsOpen, ...children) {
    const node = html("details", { id, toggle: () => opened.set(id, node.open) }, children);
    node.open = opened.get(id) ?? startsOpen;
    return node;
  }

  const link = (text, click) => html("button", { class: "link", click }, text);

  const backButton = (actions) => html("button", { id: "back", class: "link", click: actions.back }, "← Back");

  const valuesHint = (what) => html("span", { class: "faint" }, `A report made with --values shows ${what}.`);

  // The page's policy forbids a style attribute, but not this.
  function bar(share) {
    const filled = html("span", {});
    filled.style.width = share > 0 ? `max(2px, ${100 * Math.min(1, share)}%)` : 0;
    return html("span", { class: "bar" }, filled);
  }

  const entry = (attributes, label, note, figure) =>
    html("button", attributes, html("span", {}, label, html("small", {}, note)), html("span", { class: "figure" }, figure));

  const heading = (title, aside) => html("h3", {}, html("span", {}, title), aside);

  const keyList = (title, items, actions) =>
    items.length > 0 && [
      heading(title, !items.every((key) => key.is_declared) && "Score"),
      list(title, items, (key) =>
        entry(
          { class: keyClasses(key), "aria-current": key === state.place, click: () => actions.go(key) },
          [keyEnd(key.from, key.from_columns), key.is_new && [" ", html("span", { class: "badge new" }, "new")]],
          [
            `→ ${keyEnd(key.to, key.to_columns)}`,
            problemsOf(key).map((problem) => html("span", { class: "warning" }, ` · ${problem}`)),
          ],
          key.is_declared ? "declared" : [key.score.toFixed(2), bar(key.score)],
        ),
      ),
    ];

  const roleNote = (table) =>
    [
      table.parts ? plural(table.parts.length, "part") : table.kind !== table.derivation && table.kind,
      table.origins.length && originText(table),
      table.inLayer !== state.layer && table.layer && `in ${table.layer}`,
    ]
      .filter(Boolean)
      .join(" · ");

  const tableList = (name, matches, actions) =>
    list(name, matches, ({ table, columns }) =>
      entry(
        { class: `tinted ${hueOf(table)}`, click: () => actions.go(table, columns) },
        table.name,
        shorten(columns.join(", ") || roleNote(table), 120),
        plural(table.row_count, "row"),
      ),
    );

  const facts = (pairs) =>
    html(
      "dl",
      {},
      pairs.filter(Boolean).map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
    );

  function sqlBlock(title, sql) {
    const code = html("pre", {}, formatSQL(sql));
    const click = async ({ target }) => {
      getSelection().selectAllChildren(code);
      try {
        await navigator.clipboard.writeText(code.textContent);
        target.textContent = "Copied";
      } catch {
        target.textContent = "Selected: press Ctrl+C";
      }
    };
    return [heading(title, html("button", { class: "link", click }, "Copy")), code];
  }

  return { list, box, link, backButton, valuesHint, bar, entry, heading, keyList, tableList, facts, sqlBlock };
})();
