// The controls that change the state of the page.

// Beyond this many tables, one layout is a tangle, and each area gets its own.
const MAX_UNFRAMED_TABLES = 80;

// The most tables for which each detail is worth trying, and the scale at which it can be read.
const DETAILS = [
  ["all", 15, 0.8],
  ["keys", 40, 0.6],
  ["names", Infinity, 0],
];

// The order of review: doubtful keys first, then the declared ones, then the runners-up that came closest.
const reviewQueue = () => scope().drawn.sort((a, b) => standing(a) - standing(b) || (a.chosen ? a.score - b.score : b.score - a.score));

function redraw(detail) {
  const { shown, drawn, tiles, notice } = picture();
  const narrowed = state.visited ?? state.focused;
  byId("detail").value = detail;
  byId("unfocus").hidden = !narrowed;
  Object.assign(byId("notice"), { hidden: !notice, textContent: notice ?? "" });
  if (tiles) return diagram.drawTiles(tiles, actions);
  const placed = narrowed && !isArea(narrowed) ? drawn : drawn.filter((key) => key.chosen);
  const isWhole = !narrowed && !notice;
  diagram.draw({ shown, drawn, placed, detail, framed: isWhole && shown.length > MAX_UNFRAMED_TABLES ? areas : [] }, actions);
}

function refresh() {
  const decided = (decision) => keys.filter((key) => decisions.of(key) === decision).length;
  const tally = ["accepted", "rejected"].filter(decided).map((decision) => `${count(decided(decision))} ${decision}`);
  const kept = keys.filter(isKept);
  const declared = kept.filter((key) => key.is_declared).length;
  byId("summary").textContent = [
    plural(tables.length, "table"),
    plural(kept.length, "key") + (declared ? ` (${count(declared)} declared)` : ""),
    ...tally,
    ...(unread.length ? [`${plural(unread.length, "file")} not read`] : []),
  ].join(" · ");
  diagram.mark(state.selected, state.matches);
  panel.show({ ...state, queue: reviewQueue(), shown: scope().shown, isVisible }, actions);
}

// Unless the reader has chosen, this shows the most detail that can be read with everything in view.
function rearrange() {
  const size = picture().shown?.length ?? Infinity;
  for (const [detail, most, readable] of DETAILS) {
    if (state.detail ? detail !== state.detail : size > most) continue;
    redraw(detail);
    if (viewport.fit() >= readable) break;
  }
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
    const { shown, drawn } = scope();
    if (!(isKey(item) ? drawn : shown).includes(item)) state.focused = isKey(item) ? item.from : item;
    if (!diagram.has(item)) state.visited = isCrowded() ? (isKey(item) ? item.from : item) : null;
    if (!diagram.has(item) && (state.focused || state.visited)) rearrange();
    if (!diagram.has(item)) redraw(byId("detail").value);
    viewport.reveal(diagram.boundsOf(item));
    refresh();
  },
  focus(item) {
    [state.focused, state.visited, state.selected] = [item, null, isArea(item) ? null : item];
    rearrange();
  },
  // An area is also the background, where a click ends a selection.
  clickArea(area) {
    if (state.selected) actions.select(null);
    else actions.focus(area);
  },
  showTab(tab) {
    state.tab = tab;
    refresh();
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
  else if (state.visited) actions.focus(state.focused);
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

byId("legend-declared").hidden = !keys.some((key) => key.is_declared);
rearrange();
