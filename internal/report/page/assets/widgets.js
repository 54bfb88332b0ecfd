// The parts that the side panel's views are made of.

const widgets = (() => {
  const PAGE = 200;

  // A long list is built a page at a time.
  function list(items, drawItem) {
    const node = html("ul", { class: "list" });
    const extend = (start) => {
      node.append(...items.slice(start, start + PAGE).map((item) => html("li", {}, drawItem(item))));
      const left = items.length - start - PAGE;
      if (left <= 0) return;
      const click = () => {
        more.remove();
        extend(start + PAGE);
      };
      const more = html("li", {}, html("button", { class: "link", click }, `Show more (${count(left)} left)`));
      node.append(more);
    };
    extend(0);
    return node;
  }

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
      list(items, (key) =>
        entry(
          { class: keyClasses(key), click: () => actions.go(key) },
          keyEnd(key.from, key.from_columns),
          [
            `→ ${keyEnd(key.to, key.to_columns)}`,
            key.orphans && html("span", { class: "warning" }, ` · ${plural(key.orphans, "orphan")}`),
            key.duplicates && html("span", { class: "warning" }, ` · ${plural(key.duplicates, "duplicate")}`),
          ],
          key.is_declared ? "declared" : [key.score.toFixed(2), bar(key.score)],
        ),
      ),
    ];

  const tableList = (matches, actions) =>
    list(matches, ({ table, columns }) =>
      entry(
        { class: `tinted ${hueOf(table)}`, click: () => actions.go(table) },
        table.name,
        shorten(columns.join(", "), 120),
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

  return { list, bar, entry, heading, keyList, tableList, facts, sqlBlock };
})();
