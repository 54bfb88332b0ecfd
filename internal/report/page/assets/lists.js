// The side panel's lists: keys, tables, areas and the results of a search.

const lists = (() => {
  const { list, entry, heading, keyList, tableList, box, facts } = widgets;

  // A short list of notes starts open.
  const notesBox = (id, title, notes, drawNote) =>
    notes.length > 0 && box(id, notes.length <= 2, html("summary", { class: "warning" }, title), list(id, notes, drawNote));

  const notes = () => [
    notesBox("unread", `${plural(unread.length, "file")} could not be read`, unread, ({ path, message }) =>
      html("p", {}, html("strong", {}, path), `: ${message}`),
    ),
    notesBox("warnings", plural(warnings.length, "warning"), warnings, (warning) => html("p", {}, warning)),
  ];

  const guide = () =>
    box(
      "guide",
      false,
      html("summary", {}, "What the scores and marks mean"),
      facts([
        ["Score", "the probability, from 0 to 1, that a key is a real foreign key"],
        ["Orphan", "a value of the child that the parent lacks"],
        ["Duplicate", "a value that the parent repeats, so that a join multiplies rows"],
        ...Object.entries(MARK_MEANINGS).map(([mark, meaning]) => [mark, `a column that is ${meaning}`]),
      ]),
    );

  function filters({ drawn, filter }, actions) {
    const button = ([name, [label, passes]]) =>
      html(
        "button",
        { id: `filter-${name}`, "aria-pressed": name === filter, click: () => actions.list({ filter: name }) },
        `${label} `,
        html("span", { class: "faint" }, count(drawn.filter(passes).length)),
      );
    return html("div", { id: "filters", class: "segments" }, [...FILTERS].map(button));
  }

  function keysTab(view, actions) {
    if (!view.drawn.length) {
      const where = keys.some((key) => key.chosen) ? " here" : "";
      return html("p", { class: "faint" }, `No foreign keys were found${where}.`, !where && keys.length > 0 && " There are runners-up.");
    }
    const groups = groupBy(view.queue, standing);
    const help = { j: "next", k: "back", n: "next undecided", a: "accept", r: "reject" };
    return [
      guide(),
      html("p", { class: "faint keycaps" }, Object.entries(help).map(([letter, use]) => html("span", {}, html("kbd", {}, letter), ` ${use}`))),
      filters(view, actions),
      keyList("Least certain first", groups.get(FOUND) ?? [], actions),
      keyList("Declared by the database", groups.get(DECLARED) ?? [], actions),
      keyList("Runners-up, best first", groups.get(RUNNER_UP) ?? [], actions),
    ];
  }

  const areasTab = (shown, actions) => [
    html("p", { class: "faint" }, "Tables that refer mostly to each other, named for the one with most keys."),
    list("areas", shown, (area) =>
      entry(
        { class: `tinted ${area.hue}`, click: () => actions.focus(area) },
        area.name,
        shorten(area.members.flatMap(({ name }) => (name === area.name ? [] : [name])).join(", "), 80),
        plural(area.members.length, "table"),
      ),
    ),
  ];

  function overview(view, actions) {
    const shownAreas = areasInView();
    const tabs = [
      ["keys", "Keys", view.drawn.length, () => [notes(), keysTab(view, actions)]],
      ["tables", "Tables", view.shown.length, () => tableList("tables", view.shown.map((table) => ({ table, columns: [] })), actions)],
      ...(areas.length ? [["areas", "Areas", shownAreas.length, () => areasTab(shownAreas, actions)]] : []),
    ];
    const button = ([name, label, size]) =>
      html(
        "button",
        { id: `tab-${name}`, "aria-pressed": name === view.tab, click: () => actions.list({ tab: name }) },
        `${label} `,
        html("span", { class: "faint" }, count(size)),
      );
    const [, , , content] = tabs.find(([name]) => name === view.tab);
    return [html("nav", {}, tabs.map(button)), content()];
  }

  const results = (matches, actions) => [
    heading(matches.length ? `Found in ${plural(matches.length, "table")}` : "No table or column matches"),
    tableList("results", matches, actions),
  ];

  return { overview, results };
})();
