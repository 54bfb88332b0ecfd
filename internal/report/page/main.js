// The state of the page, and the controls that change it.

// Beyond this many tables, a diagram with columns is too small to read whole.
const MAX_DETAILED_TABLES = 24;

const state = { selected: null, focused: null, matches: null, detail: null };

const isVisible = (key) => key.chosen || byId("runners").checked || decisions.of(key) === "accepted" || key === state.selected;

// The order of review: doubtful keys first, then the runners-up that came closest.
const reviewQueue = () =>
  keys.filter(isVisible).sort((a, b) => b.chosen - a.chosen || (a.chosen ? a.score - b.score : b.score - a.score));

function redraw() {
  const { focused } = state;
  const drawn = (focused?.keys ?? keys).filter(isVisible);
  const shown = focused ? [...new Set([focused, ...drawn.flatMap((key) => [key.from, key.to])])] : tables;
  const placed = focused ? drawn : drawn.filter((key) => key.chosen);
  const detail = state.detail ?? (shown.length <= MAX_DETAILED_TABLES ? "keys" : "names");
  byId("detail").value = detail;
  byId("unfocus").hidden = !focused;
  diagram.draw({ shown, drawn, placed, detail }, actions);
}

function refresh() {
  const decided = (decision) => keys.filter((key) => decisions.of(key) === decision).length;
  const tally = ["accepted", "rejected"].filter(decided).map((decision) => `${count(decided(decision))} ${decision}`);
  byId("summary").textContent = [plural(tables.length, "table"), plural(keys.filter(isKept).length, "key"), ...tally].join(" · ");
  diagram.mark(state.selected, state.matches);
  panel.show({ ...state, queue: reviewQueue(), isVisible }, actions);
}

function rearrange() {
  redraw();
  viewport.fit();
  refresh();
}

const actions = {
  select(item) {
    state.selected = item;
    refresh();
  },
  // Selects what may be out of sight, or not drawn at all.
  go(item) {
    state.selected = item;
    if (!diagram.has(item)) {
      if (state.focused) state.focused = isKey(item) ? item.from : item;
      redraw();
      if (state.focused) viewport.fit();
    }
    viewport.reveal(diagram.boundsOf(item));
    refresh();
  },
  focus(table) {
    state.focused = state.selected = table;
    rearrange();
  },
  decide(decision) {
    if (!isKey(state.selected)) return;
    decisions.toggle(state.selected, decision);
    refresh();
  },
  step(by) {
    const queue = reviewQueue();
    const at = queue.indexOf(state.selected);
    if (queue.length) actions.go(queue.at((at < 0 ? Math.min(by, 0) : at + by) % queue.length));
  },
};

function find(query) {
  byId("search").value = query;
  state.matches = search(query);
  byId("panel").scrollTop = 0;
  actions.select(null);
}

function save() {
  const href = URL.createObjectURL(new Blob([keptAsCSV()], { type: "text/csv" }));
  html("a", { href, download: "foreign_keys.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function stepBack() {
  if (state.selected) actions.select(null);
  else if (state.matches) find("");
  else if (state.focused) actions.focus(null);
}

const shortcuts = new Map([
  ["/", () => byId("search").select()],
  ["Escape", stepBack],
  ["+", () => viewport.zoom(1.3)],
  ["=", () => viewport.zoom(1.3)],
  ["-", () => viewport.zoom(1 / 1.3)],
  ["0", viewport.fit],
  ["a", () => actions.decide("accepted")],
  ["r", () => actions.decide("rejected")],
  ["j", () => actions.step(1)],
  ["k", () => actions.step(-1)],
]);

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === byId("search")) {
    if (event.key === "Enter" && state.matches?.length) actions.go(state.matches[0].table);
    if (event.key === "Escape") find("");
    if (event.key === "Enter" || event.key === "Escape") byId("panel").focus();
  } else if (shortcuts.has(event.key) && event.target !== byId("detail")) {
    event.preventDefault();
    shortcuts.get(event.key)();
  }
});

byId("search").addEventListener("input", ({ target }) => find(target.value));
byId("detail").addEventListener("change", ({ target }) => {
  state.detail = target.value;
  rearrange();
});
byId("runners").addEventListener("change", rearrange);
byId("diagram").addEventListener("click", ({ target, currentTarget }) => target === currentTarget && actions.select(null));
byId("unfocus").addEventListener("click", () => actions.focus(null));
byId("zoom-in").addEventListener("click", shortcuts.get("+"));
byId("zoom-out").addEventListener("click", shortcuts.get("-"));
byId("fit").addEventListener("click", viewport.fit);
byId("save").addEventListener("click", save);

rearrange();
