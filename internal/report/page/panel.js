// The side panel: the list of keys, search results, one key, or one table.

const panel = (() => {
  const PAGE = 200;

  // A long list is built a page at a time.
  function list(items, drawItem) {
    const node = html("ul", {});
    const extend = (start) => {
      fill(
        node,
        {},
        items.slice(start, start + PAGE).map((item) => html("li", {}, drawItem(item))),
      );
      const left = items.length - start - PAGE;
      if (left <= 0) return;
      const click = () => {
        more.remove();
        extend(start + PAGE);
      };
      const more = html("li", {}, html("button", { click }, `Show more (${count(left)} left)`));
      node.append(more);
    };
    extend(0);
    return node;
  }

  const entry = (attributes, label, figure) => html("button", attributes, html("span", {}, label), html("span", {}, figure));

  const keyList = (title, items, actions) =>
    items.length > 0 && [
      html("h3", {}, html("span", {}, title), html("span", {}, "score")),
      list(items, (key) =>
        entry(
          { class: keyState(key), click: () => actions.go(key) },
          [keyEnd(key.from, key.from_columns), html("div", { class: "faint" }, `→ ${keyEnd(key.to, key.to_columns)}`)],
          key.score.toFixed(2),
        ),
      ),
    ];

  const tableList = (matches, actions) =>
    list(matches, ({ table, columns }) =>
      entry(
        { click: () => actions.go(table) },
        [table.name, html("div", { class: "faint" }, shorten(columns.join(", "), 120))],
        plural(table.row_count, "row"),
      ),
    );

  const back = (actions) => html("button", { class: "link", click: () => actions.select(null) }, "← Back to the list");

  const facts = (pairs) =>
    html(
      "dl",
      {},
      pairs.filter(Boolean).map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
    );

  function sqlBlock(title, sql) {
    const code = html("pre", {}, sql);
    const click = async ({ target }) => {
      getSelection().selectAllChildren(code);
      try {
        await navigator.clipboard.writeText(sql);
        target.textContent = "Copied";
      } catch {
        target.textContent = "Selected: press Ctrl+C";
      }
    };
    return [html("h3", {}, title, html("button", { class: "link", click }, "Copy")), code];
  }

  function overview(queue, actions) {
    return [
      html(
        "p",
        { class: "faint" },
        keys.length ? "Choose a key to see its evidence, or a table to see its columns." : "No foreign keys were found.",
      ),
      keyList(
        "Keys, least certain first",
        queue.filter((key) => key.chosen),
        actions,
      ),
      keyList(
        "Runners-up, best first",
        queue.filter((key) => !key.chosen),
        actions,
      ),
      html("h3", {}, "Tables"),
      tableList(
        tables.map((table) => ({ table, columns: [] })),
        actions,
      ),
    ];
  }

  const results = (matches, actions) => [
    html("h3", {}, matches.length ? `Found in ${plural(matches.length, "table")}` : "No table or column matches"),
    tableList(matches, actions),
  ];

  function keyDetails(key, actions) {
    const end = (table, columns) => [
      html("button", { class: "link", click: () => actions.go(table) }, table.name),
      `.${columns.join("+")}`,
    ];
    const decide = (decision, name, label) =>
      html(
        "button",
        {
          id: name,
          class: name,
          title: `${label} ( ${name[0]} )`,
          "aria-pressed": decisions.of(key) === decision,
          click: () => actions.decide(decision),
        },
        label,
      );
    const rivals = key.from.keys.filter(
      (other) => other !== key && other.from === key.from && other.from_columns.some((name) => key.from_columns.includes(name)),
    );
    return [
      back(actions),
      html("h2", {}, end(key.from, key.from_columns), html("br", {}), "→ ", end(key.to, key.to_columns)),
      html(
        "div",
        { class: "actions" },
        decide("accepted", "accept", "Accept"),
        decide("rejected", "reject", "Reject"),
        html("button", { id: "next", title: "Next key ( j ); k goes back", click: () => actions.step(1) }, "Next"),
      ),
      facts([
        ["Reason", key.reason],
        ["Score", `${key.score.toFixed(2)}, ${key.chosen ? "chosen" : "a runner-up"}`],
        ["Containment", `${percent(key.containment)}, ${key.is_exact ? "exact" : "estimated"}`],
        ["Orphans", key.orphans ? html("span", { class: "warning" }, `${plural(key.orphans, "value")} with no parent`) : "none"],
        ["Distinct values", `${count(key.from_distinct)} in the child, ${count(key.to_distinct)} in the parent`],
        ["Shape", `${key.one_to_one ? "one" : "many"} to one${key.nullable ? ", with NULLs" : ""}`],
      ]),
      key.join_sql && sqlBlock("Join", key.join_sql),
      key.orphan_sql && sqlBlock("Rows with no parent", key.orphan_sql),
      keyList("Other candidates for these columns", rivals, actions),
    ];
  }

  function columnRow(table, column) {
    const range = column.min_value !== null && ` · ${shorten(column.min_value, 28)} … ${shorten(column.max_value, 28)}`;
    return html(
      "tr",
      {},
      html(
        "td",
        {},
        `${column.name} `,
        html("span", { class: "faint" }, columnMarks(table, column)),
        html("small", {}, shorten(column.type, 60), range),
      ),
      html("td", {}, `${column.is_exact ? "" : "≈ "}${count(column.distinct_count)}`),
      html("td", {}, count(column.null_count)),
    );
  }

  function tableDetails(table, isVisible, actions) {
    const visible = table.keys.filter(isVisible);
    return [
      back(actions),
      html("h2", {}, table.name),
      facts([
        ["Size", `${plural(table.row_count, "row")}, ${plural(table.columns.length, "column")}`],
        ["Primary key", table.primary_key.join("+") || "none found"],
        table.unique_keys.length > 0 && ["Also unique", table.unique_keys.map((key) => key.join("+")).join(", ")],
      ]),
      html(
        "div",
        { class: "actions" },
        html("button", { id: "focus", click: () => actions.focus(table) }, "Show only its neighbours"),
      ),
      html(
        "table",
        {},
        html(
          "thead",
          {},
          html(
            "tr",
            {},
            ["Column, type and range", "Distinct", "NULLs"].map((name) => html("th", {}, name)),
          ),
        ),
        html(
          "tbody",
          {},
          table.columns.map((column) => columnRow(table, column)),
        ),
      ),
      keyList(
        "Refers to",
        visible.filter((key) => key.from === table),
        actions,
      ),
      keyList(
        "Referred to by",
        visible.filter((key) => key.from !== table),
        actions,
      ),
    ];
  }

  let [showing, listScroll] = [null, 0];

  function show({ selected, matches, queue, isVisible }, actions) {
    const node = byId("panel");
    const focusedId = node.contains(document.activeElement) ? document.activeElement.id : null;
    if (!showing) listScroll = node.scrollTop;
    const scroll = selected === showing ? node.scrollTop : selected ? 0 : listScroll;
    let content;
    if (selected) content = isKey(selected) ? keyDetails(selected, actions) : tableDetails(selected, isVisible, actions);
    else content = matches ? results(matches, actions) : overview(queue, actions);
    node.replaceChildren(html("div", {}, content));
    node.scrollTop = scroll;
    showing = selected;
    // The keyboard's place must survive the rebuilding of what it was on.
    if (focusedId !== null) ((focusedId && byId(focusedId)) || node).focus({ preventScroll: true });
  }

  return { show };
})();
