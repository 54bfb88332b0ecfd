// The side panel: the lists, search results, one key, or one table.

const panel = (() => {
  const { list, bar, entry, heading, keyList, tableList, facts, sqlBlock } = widgets;

  const back = (actions) => html("button", { id: "back", class: "link", click: () => actions.select(null) }, "← Back to the list");

  // A short list of notes starts open, and a long one is built a page at a time.
  function notesBox(id, title, notes, drawNote) {
    const box = html("details", { id }, html("summary", { class: "warning" }, title), list(notes, drawNote));
    box.open = notes.length <= 2;
    return notes.length > 0 && box;
  }

  const notes = () => [
    notesBox("unread", `${plural(unread.length, "file")} could not be read`, unread, ({ path, message }) =>
      html("p", {}, html("strong", {}, path), `: ${message}`),
    ),
    notesBox("warnings", plural(warnings.length, "warning"), warnings, (warning) => html("p", {}, warning)),
  ];

  function keysTab(queue, actions) {
    if (!queue.length) {
      return html("p", { class: "faint" }, "No foreign keys were found.", keys.length > 0 && " There are runners-up.");
    }
    const groups = groupBy(queue, standing);
    const keycap = (letter) => html("kbd", {}, letter);
    return [
      html(
        "p",
        { class: "faint" },
        ["To review: ", keycap("j"), " next, ", keycap("k"), " back, ", keycap("a"), " accept, ", keycap("r"), " reject"],
      ),
      keyList("Least certain first", groups.get(FOUND) ?? [], actions),
      keyList("Declared by the database", groups.get(DECLARED) ?? [], actions),
      keyList("Runners-up, best first", groups.get(RUNNER_UP) ?? [], actions),
    ];
  }

  const areasTab = (actions) => [
    html("p", { class: "faint" }, "Tables that refer mostly to each other, named for the one with most keys."),
    list(areas, (area) =>
      entry(
        { class: `tinted ${area.hue}`, click: () => actions.focus(area) },
        area.name,
        shorten(area.members.flatMap(({ name }) => (name === area.name ? [] : [name])).join(", "), 80),
        plural(area.members.length, "table"),
      ),
    ),
  ];

  function overview({ tab, queue, shown }, actions) {
    const tabs = [
      ["keys", "Keys", queue.length, () => keysTab(queue, actions)],
      ["tables", "Tables", shown.length, () => tableList(shown.map((table) => ({ table, columns: [] })), actions)],
      ...(areas.length ? [["areas", "Areas", areas.length, () => areasTab(actions)]] : []),
    ];
    const button = ([name, label, size]) =>
      html(
        "button",
        { id: `tab-${name}`, "aria-pressed": name === tab, click: () => actions.showTab(name) },
        `${label} `,
        html("span", { class: "faint" }, count(size)),
      );
    const [, , , content] = tabs.find(([name]) => name === tab);
    return [html("nav", {}, tabs.map(button)), tab === "keys" && notes(), content()];
  }

  const results = (matches, actions) => [
    heading(matches.length ? `Found in ${plural(matches.length, "table")}` : "No table or column matches"),
    tableList(matches, actions),
  ];

  function reviewButtons(key, queue, actions) {
    const decide = (decision, name, label) =>
      html(
        "button",
        { id: name, title: `${label} ( ${name[0]} )`, "aria-pressed": decisions.of(key) === decision, click: () => actions.decide(decision) },
        label,
      );
    const step = (id, label, title, by) => html("button", { id, title, "aria-label": title, click: () => actions.step(by) }, label);
    return html(
      "div",
      { class: "actions" },
      decide("accepted", "accept", "Accept"),
      decide("rejected", "reject", "Reject"),
      html("span", { class: "faint position" }, queue.includes(key) && `${count(queue.indexOf(key) + 1)} of ${count(queue.length)}`),
      html("span", { class: "segments" }, step("previous", "‹", "Previous key ( k )", -1), step("next", "›", "Next key ( j )", 1)),
    );
  }

  function keyDetails(key, queue, actions) {
    const end = (prefix, table, columns) =>
      html("div", {}, prefix, html("button", { class: "link", click: () => actions.go(table) }, table.name), `.${columns.join(" + ")}`);
    const rivals = key.from.keys.filter(
      (other) => other !== key && other.from === key.from && other.from_columns.some((name) => key.from_columns.includes(name)),
    );
    const used = key.from_distinct - key.orphans;
    const orphans = `${plural(key.orphans, "value")} with no parent${key.orphan_rows ? `, in ${plural(key.orphan_rows, "row")}` : ""}`;
    const duplicates = `the parent repeats ${plural(key.duplicates, "value")}, so a join multiplies rows`;
    const reasons = key.reason.split("; ").map((reason) => html("li", {}, reason));
    return [
      back(actions),
      html("h2", { class: `pair ${keyClasses(key)}` }, end("", key.from, key.from_columns), end("→ ", key.to, key.to_columns)),
      reviewButtons(key, queue, actions),
      facts([
        ["Reason", html("ul", {}, reasons)],
        key.is_declared
          ? ["Source", "declared by the database"]
          : ["Score", [`${key.score.toFixed(2)}, ${key.chosen ? "chosen" : "a runner-up"}`, bar(key.score)]],
        ["Containment", [`${percent(key.containment)}, ${key.is_exact ? "exact" : "estimated"}`, bar(key.containment)]],
        ["Parent's keys", [`${count(used)} of ${count(key.to_distinct)} used`, bar(used / key.to_distinct)]],
        ["Orphans", key.orphans ? html("span", { class: "warning" }, orphans) : "none"],
        key.orphan_examples && ["Such as", key.orphan_examples.map((value) => shorten(value, 40)).join(", ")],
        key.duplicates && ["Duplicates", html("span", { class: "warning" }, duplicates)],
        key.no_parent && ["No parent", `written as ${key.no_parent.map((value) => value || "empty text").join(", ")}`],
        key.implied_by && ["Implied by", key.implied_by],
        ["Shape", `${key.one_to_one ? "one" : "many"} to ${key.duplicates ? "many" : "one"}${key.nullable ? ", with NULLs" : ""}`],
      ]),
      !key.is_plain && key.join_condition && sqlBlock("Joins only on this condition", key.join_condition),
      key.join_sql && sqlBlock("Join", key.join_sql),
      key.orphan_sql && sqlBlock("Rows with no parent", key.orphan_sql),
      keyList("Other candidates for these columns", rivals, actions),
    ];
  }

  function columnRow(table, column, found) {
    const { name, type, min_value: least, max_value: greatest, distinct_count: distinct, null_count: nulls } = column;
    const range = least !== null && ` · ${shorten(least, 24)}${least === greatest ? "" : ` … ${shorten(greatest, 24)}`}`;
    const marks = columnMarks(table, column).map((mark) => [" ", html("span", { class: `badge ${mark}` }, mark)]);
    return html(
      "tr",
      {},
      html("td", {}, html(found.includes(name) ? "mark" : "span", {}, name), marks, html("small", {}, shorten(type, 60), range)),
      html("td", {}, `${column.is_exact ? "" : "≈ "}${count(distinct)}`, bar(distinct / table.row_count)),
      html("td", { class: nulls ? "nulls" : "faint" }, count(nulls), nulls && bar(nulls / table.row_count)),
    );
  }

  function tableDetails(table, { isVisible, matches }, actions) {
    const ends = groupBy(table.keys.filter(isVisible), (key) => key.from === table);
    const found = matches?.find((match) => match.table === table)?.columns ?? [];
    const hasRanges = table.columns.some((column) => column.min_value !== null);
    const headings = [hasRanges ? "Column, type and range" : "Column and type", "Distinct", "NULLs"].map((name) => html("th", {}, name));
    const rows = table.columns.map((column) => columnRow(table, column, found));
    return [
      back(actions),
      html("h2", { class: `pair tinted ${hueOf(table)}` }, table.name),
      html(
        "div",
        { class: "actions" },
        html("button", { id: "focus", click: () => actions.focus(table) }, "Show its neighbours"),
        table.area && html("button", { id: "focus-area", click: () => actions.focus(table.area) }, "Show its area"),
      ),
      facts([
        ["Size", `${plural(table.row_count, "row")}, ${plural(table.columns.length, "column")}`],
        ["Primary key", table.primary_key.join(" + ") || "none found"],
        table.unique_keys.length > 0 && ["Also unique", table.unique_keys.map((key) => key.join(" + ")).join(", ")],
      ]),
      html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows)),
      keyList("Refers to", ends.get(true) ?? [], actions),
      keyList("Referred to by", ends.get(false) ?? [], actions),
    ];
  }

  let [showing, listScroll] = [null, 0];

  function show(view, actions) {
    const { selected, matches, queue } = view;
    const node = byId("panel");
    const focusedId = node.contains(document.activeElement) ? document.activeElement.id : null;
    if (!showing) listScroll = node.scrollTop;
    const scroll = selected === showing ? node.scrollTop : selected ? 0 : listScroll;
    let content;
    if (selected) content = isKey(selected) ? keyDetails(selected, queue, actions) : tableDetails(selected, view, actions);
    else content = matches ? results(matches, actions) : overview(view, actions);
    node.replaceChildren(html("div", {}, content));
    node.scrollTop = scroll;
    showing = selected;
    // The keyboard's place must survive the rebuilding of what it was on.
    if (focusedId !== null) ((focusedId && byId(focusedId)) || node).focus({ preventScroll: true });
  }

  return { show };
})();
