// Ties the keyboard and the controls to the actions, and opens the page.

function save() {
  const href = URL.createObjectURL(new Blob([decisionsAsCSV()], { type: "text/csv" }));
  html("a", { href, download: "foreign_keys.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function closeInnermost() {
  if (state.selected) actions.select(null);
  else if (state.matches) actions.find("");
  else if (state.visited) actions.focus(state.focused);
  else if (state.focused) actions.focus(null);
}

const shortcuts = new Map([
  ["/", () => byId("search").select()],
  ["Escape", closeInnermost],
  ["+", () => viewport.zoom(1.3)],
  ["=", () => viewport.zoom(1.3)],
  ["-", () => viewport.zoom(1 / 1.3)],
  ["0", viewport.fit],
  ["a", () => actions.decide("accepted")],
  ["r", () => actions.decide("rejected")],
  ["j", () => actions.step(1)],
  ["k", () => actions.step(-1)],
  ["n", actions.stepToUndecided],
]);

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === byId("search")) {
    if (event.key === "Enter" && state.matches?.length) actions.go(state.matches[0].table, state.matches[0].columns);
    if (event.key === "Escape" && state.query) actions.find("");
    if (event.key === "Enter" || event.key === "Escape") byId("panel").focus({ preventScroll: true });
  } else if (shortcuts.has(event.key)) {
    event.preventDefault(); // or a menu that has the focus would take the letter for a choice
    shortcuts.get(event.key)();
  }
});

// Another tab has made a decision. An accepted runner-up is a line that this one has yet to draw.
addEventListener("storage", () => {
  decisions.load();
  if (picture().drawn?.some((key) => !diagram.has(key))) redraw(byId("detail").value);
  refresh();
});

byId("search").addEventListener("input", ({ target }) => actions.find(target.value));
byId("detail").addEventListener("change", ({ target }) => {
  chosenDetail = target.value;
  rearrange();
});
byId("layer").addEventListener("change", ({ target }) => actions.showLayer(layers[target.value] ?? null));
for (const id of ["runners", "copies", "lineage"]) byId(id).addEventListener("change", rearrange);
byId("diagram").addEventListener("click", ({ target, currentTarget }) => target === currentTarget && actions.select(null));
byId("unfocus").addEventListener("click", () => actions.focus(null));
byId("zoom-in").addEventListener("click", shortcuts.get("+"));
byId("zoom-out").addEventListener("click", shortcuts.get("-"));
byId("fit").addEventListener("click", viewport.fit);
byId("save").addEventListener("click", save);

byId("layer").prepend(
  ...layers.map(({ name, members }, i) => html("option", { value: i }, `Layer ${shorten(name, 30)} (${count(members.length)})`)),
);
byId("layer").hidden = !layers.length;
byId("copies").parentNode.hidden = !tables.some((table) => table.foldedInto);
byId("lineage").parentNode.hidden = !lineage.length;
byId("legend-lineage").hidden = !lineage.length;
byId("legend-declared").hidden = !keys.some((key) => key.is_declared);
trail.start({ capture: captureView, restore: restoreView });
rearrange();
