// The side panel's view of one table: its role, its columns and its keys.

const tableDetails = (() => {
  const { list, bar, entry, heading, keyList, facts, backButton, link, valuesHint } = widgets;
  const hasValues = listedTables.some((table) => table.columns.some((column) => column.min_value !== null));

  function columnRow(table, column, found, actions) {
    const { name, type, min_value: least, max_value: greatest, distinct_count: distinct, null_count: nulls } = column;
    const range = least !== null && ` · ${shorten(least, 24)}${least === greatest ? "" : ` … ${shorten(greatest, 24)}`}`;
    const marks = columnMarks(table, column).map((mark) => [" ", html("span", { class: `badge ${mark}`, title: MARK_MEANINGS[mark] }, mark)]);
    const parents = keysFrom(table)
      .filter((key) => key.from_columns.includes(name) && isKept(key))
      .map((key) => html("small", { class: "parent" }, link(`→ ${keyEnd(key.to, key.to_columns)}`, () => actions.go(key.to, key.to_columns))));
    return html(
      "tr",
      { "data-column": name },
      html("td", {}, html(found.includes(name) ? "mark" : "span", {}, name), marks, html("small", {}, shorten(type, 60), range), parents),
      html("td", {}, `${table.parts ? "≥ " : column.is_exact ? "" : "≈ "}${count(distinct)}`, bar(distinct / table.row_count)),
      html("td", { class: nulls ? "nulls" : "faint" }, count(nulls), nulls && bar(nulls / table.row_count)),
    );
  }

  function roleFacts(table, actions) {
    const named = (other, prefix, suffix) => html("div", {}, prefix, link(other.name, () => actions.go(other)), suffix);
    const derived = derivedFrom(table);
    const grain = table.grain?.join(" + ");
    return [
      table.kind && !table.parts && ["Kind", table.kind],
      table.layer && ["Layer", table.layer],
      grain && grain !== table.primary_key.join(" + ") && ["Grain", grain],
      table.origins.length > 0 && ["Origin", table.origins.map((origin) => named(origin, `${table.derivation ?? "made"} of `))],
      derived.length > 0 && ["Made from it", derived.map((other) => named(other, "", other.derivation && `, a ${other.derivation}`))],
      table.reason && ["Reason", table.reason],
    ];
  }

  const partList = ({ parts }) =>
    parts && [
      heading(plural(parts.length, "part")),
      list("parts", parts, (part) => entry({ class: "inert", tabindex: -1 }, part.name, "", plural(part.row_count, "row"))),
    ];

  return (table, matches, actions) => {
    const ends = groupBy(table.keys.filter(isVisible), (key) => key.from === table);
    const found = matches?.find((match) => match.table === table)?.columns ?? [];
    const hasRanges = table.columns.some((column) => column.min_value !== null);
    const headings = [hasRanges ? "Column, type and range" : "Column and type", "Distinct", "NULLs"].map((name) => html("th", {}, name));
    const rows = table.columns.map((column) => columnRow(table, column, found, actions));
    return [
      backButton(actions),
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
        ...roleFacts(table, actions),
      ]),
      html("table", {}, html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows)),
      !hasValues && html("p", {}, valuesHint("each column's least and greatest value")),
      partList(table),
      keyList("Refers to", ends.get(true) ?? [], actions),
      keyList("Referred to by", ends.get(false) ?? [], actions),
    ];
  };
})();
