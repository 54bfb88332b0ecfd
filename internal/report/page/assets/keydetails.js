// The side panel's view of one key: its evidence, its SQL and the buttons that decide it.

const keyDetails = (() => {
  const { bar, keyList, facts, sqlBlock, backButton, link, valuesHint } = widgets;

  function reviewButtons(key, queue, actions) {
    const decide = (decision, name, label) =>
      html(
        "button",
        { id: name, title: `${label} ( ${name[0]} )`, "aria-pressed": decisions.of(key) === decision, click: () => actions.decide(decision) },
        label,
      );
    const step = (id, label, title, click) => html("button", { id, title, "aria-label": title, click }, label);
    return html(
      "div",
      { class: "actions" },
      decide("accepted", "accept", "Accept"),
      decide("rejected", "reject", "Reject"),
      html("span", { class: "faint position" }, queue.includes(key) && `${count(queue.indexOf(key) + 1)} of ${count(queue.length)}`),
      html(
        "span",
        { class: "segments" },
        step("previous", "‹", "Previous key ( k )", () => actions.step(-1)),
        step("next", "›", "Next key ( j )", () => actions.step(1)),
        step("undecided", "»", "Next undecided key ( n )", actions.stepToUndecided),
      ),
    );
  }

  function swapFacts(key, actions) {
    const named = (other) => html("div", {}, link(keyEnd(other.to, other.to_columns), () => actions.go(other)));
    const replacement = decisions.replacementOf(key);
    const replaced = rivalsOf(key).filter((rival) => decisions.replacementOf(rival) === key);
    return [replacement && ["Replaced by", named(replacement)], replaced.length > 0 && ["Replaces", replaced.map(named)]];
  }

  function countFacts(key) {
    if (key.from_distinct === 0) return [["Shape", `unknown, since the child has no ${key.from.row_count ? "values" : "rows"}`]];
    const warning = (text) => html("span", { class: "warning" }, text);
    const used = key.from_distinct - key.orphans;
    const orphans = `${plural(key.orphans, "value")} with no parent${key.orphan_rows ? `, in ${plural(key.orphan_rows, "row")}` : ""}`;
    return [
      ["Containment", [`${percent(key.containment)}, ${key.is_exact ? "exact" : "estimated"}`, bar(key.containment)]],
      ["Parent's keys", [`${count(used)} of ${count(key.to_distinct)} used`, bar(used / key.to_distinct)]],
      ["Orphans", key.orphans ? warning(orphans) : "none"],
      key.orphan_rows && ["Such as", key.orphan_examples?.map((value) => shorten(value, 40)).join(", ") ?? valuesHint("examples")],
      multiplies(key) && ["Duplicates", warning(`the parent repeats ${plural(key.duplicates, "value")}, so a join multiplies rows`)],
      key.picks_version && ["Versions", "the parent is a history, and the condition below picks one version of each row"],
      needsReading(key) && ["Spelling", warning("the two sides differ, so a plain join loses rows: use the condition below")],
      key.no_parent && ["No parent", `written as ${key.no_parent.map((value) => value || "empty text").join(", ")}`],
      ["Shape", `${key.one_to_one ? "one" : "many"} to ${multiplies(key) ? "many" : "one"}${key.nullable ? ", with NULLs" : ""}`],
    ];
  }

  const ofAllParts = (key, query) => [...new Set(key.members.map((member) => member[query]))].filter(Boolean).join(" UNION ALL ");

  return (key, queue, actions) => {
    const end = (prefix, table, columns) =>
      html("div", {}, prefix, link(table.name, () => actions.go(table, columns)), `.${columns.join(" + ")}`);
    const score = [`${key.score.toFixed(2)}, ${key.chosen ? "chosen" : "a runner-up"}`, bar(key.score)];
    return [
      backButton(actions),
      html("h2", { class: `pair ${keyClasses(key)}` }, end("", key.from, key.from_columns), end("→ ", key.to, key.to_columns)),
      reviewButtons(key, queue, actions),
      facts([
        ...swapFacts(key, actions),
        key.is_new && ["New", "not among the saved keys"],
        ["Reason", html("ul", {}, key.reason.split("; ").map((reason) => html("li", {}, reason)))],
        key.is_declared
          ? ["Source", "declared by the database"]
          : ["Score", [score, html("small", {}, "the probability that it is a foreign key")]],
        key.from.parts && ["Counted in", `${key.from_table}, one of the parts of ${key.from.name}`],
        ...countFacts(key),
        key.implied_by && ["Implied by", key.implied_by],
      ]),
      (!key.is_plain || key.picks_version) && key.join_condition && sqlBlock("Joins only on this condition", key.join_condition),
      key.join_sql && sqlBlock("Join", ofAllParts(key, "join_sql")),
      key.orphan_sql && sqlBlock("Rows with no parent", ofAllParts(key, "orphan_sql")),
      keyList("Other candidates for these columns", alternativesTo(key), actions),
    ];
  };
})();
