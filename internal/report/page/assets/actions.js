// All that changes the state of the page, and the drawing that follows a change.

// Beyond this many tables, one layout is a tangle, and each area gets its own.
const MAX_UNFRAMED_TABLES = 80;

// The most tables for which each detail is worth trying, and the scale at which it can be read.
const DETAILS = [
  ["all", 15, 0.8],
  ["keys", 40, 0.6],
  ["names", Infinity, 0],
];

// The detail that the reader has chosen, if any.
let chosenDetail = null;

function redraw(detail) {
  const { shown, drawn, descents, tiles, notice } = picture();
  const narrowed = state.visited ?? state.focused;
  byId("detail").value = detail;
  byId("layer").value = layers.indexOf(state.layer);
  byId("unfocus").hidden = !narrowed;
  Object.assign(byId("notice"), { hidden: !notice, textContent: notice ?? "" });
  if (tiles) return diagram.drawTiles(tiles, actions);
  const placed = narrowed && !isArea(narrowed) ? drawn : drawn.filter((key) => key.chosen);
  const isFramed = !narrowed && !notice && shown.length > MAX_UNFRAMED_TABLES;
  diagram.draw({ shown, drawn, descents, placed, detail, framed: isFramed ? areasInView() : [] }, actions);
}

function refresh() {
  const decided = (decision) => keys.filter((key) => decisions.of(key) === decision).length;
  const tally = ["accepted", "rejected"].filter(decided).map((decision) => `${count(decided(decision))} ${decision}`);
  const kept = keys.filter(isKept);
  const declared = kept.filter((key) => key.is_declared).length;
  const inParts = tables.filter((table) => table.parts).length;
  byId("summary").textContent = [
    plural(tables.length, "table") + (inParts ? ` (${count(inParts)} in parts)` : ""),
    plural(kept.length, "key") + (declared ? ` (${count(declared)} declared)` : ""),
    ...tally,
    ...(unread.length ? [`${plural(unread.length, "file")} not read`] : []),
  ].join(" · ");
  byId("message").hidden = true;
  diagram.mark(state.selected, state.matches);
  panel.show({ ...state, ...scope(), queue: reviewQueue() }, actions);
}

// Unless the reader has chosen, this draws the most detail that can be read with everything in view.
function arrange() {
  const size = picture().shown?.length ?? Infinity;
  for (const [detail, most, readable] of DETAILS) {
    if (chosenDetail ? detail !== chosenDetail : size > most) continue;
    redraw(detail);
    if (viewport.fit() >= readable) break;
  }
}

function rearrange() {
  arrange();
  refresh();
}

// Changes the layer, the focus and the folding as far as the lists need to hold the item. Returns whether it did.
function bringIntoScope(item) {
  const isListed = () => scope()[isKey(item) ? "drawn" : "shown"].includes(item);
  if (isListed()) return false;
  const ends = isKey(item) ? [item.from, item.to] : [item];
  if (ends.some(isFolded)) byId("copies").checked = true;
  if (state.layer) state.layer = ends[0].inLayer;
  if (!isListed()) state.focused = ends[0];
  state.visited = null;
  return true;
}

// Shows an item at a size that can be read. Where the diagram cannot, it is narrowed to the item's table with its
// neighbours, and then to a key's two tables alone.
function bringIntoView(item) {
  if (bringIntoScope(item)) arrange();
  if (isKey(item) && !diagram.has(item) && diagram.has(item.from) && diagram.has(item.to)) redraw(byId("detail").value);
  const isLegible = () => diagram.has(item) && (!isKey(item) || viewport.canShow(diagram.boundsOf(item)));
  for (const visited of isKey(item) ? [item.from, item] : [item]) {
    if (isLegible()) break;
    state.visited = visited;
    arrange();
  }
  viewport.reveal(diagram.boundsOf(item));
}

function openDetails(item) {
  state.selected = item;
  if (isKey(item)) state.place = item;
}

function tell(text) {
  Object.assign(byId("message"), { hidden: false, textContent: text });
}

// A run of steps is one view in the trail, so that Back leads out of the review and not through it.
function stepTo(key) {
  if (!isKey(state.selected)) trail.leave();
  openDetails(key);
  bringIntoView(key);
  refresh();
}

const actions = {
  select(item) {
    if (item === state.selected) return;
    trail.leave();
    openDetails(item);
    refresh();
  },
  // Selects what may be out of sight, or not drawn at all. A table opens at the given columns.
  go(item, columns) {
    trail.leave();
    openDetails(item);
    bringIntoView(item);
    refresh();
    if (!isKey(item)) panel.showColumns(columns ?? []);
  },
  focus(item) {
    trail.leave();
    state.focused = item;
    state.visited = null;
    state.selected = isArea(item) ? null : item;
    rearrange();
  },
  showLayer(layer) {
    trail.leave();
    Object.assign(state, { layer, focused: null, visited: null, selected: null, place: null });
    state.matches = search(state.query);
    rearrange();
  },
  // An area is also the background, where a click ends a selection.
  clickArea(area) {
    if (state.selected) actions.select(null);
    else actions.focus(area);
  },
  // Changes the list's tab or its filter.
  list(change) {
    Object.assign(state, change);
    refresh();
  },
  find(query) {
    if (state.selected || !state.query) trail.leave();
    byId("search").value = query;
    Object.assign(state, { query, matches: search(query), selected: null });
    refresh();
    byId("panel").scrollTop = 0;
  },
  decide(decision) {
    if (!isKey(state.selected)) return;
    decisions.toggle(state.selected, decision);
    refresh();
  },
  step(by) {
    const queue = reviewQueue();
    const next = neighbourIn(queue, by);
    if (next) stepTo(next);
    else if (queue.length) tell(`That was the ${by > 0 ? "last" : "first"} key of the list.${nextUndecided() ? " Press n for an undecided one." : ""}`);
  },
  stepToUndecided() {
    const next = nextUndecided();
    if (next) stepTo(next);
    else tell(`No ${isKey(state.selected) && isUndecided(state.selected) ? "other " : ""}key is undecided.`);
  },
  back: trail.back,
};

const captureView = () => ({ state: { ...state }, copies: isTicked("copies"), scroll: byId("panel").scrollTop, camera: viewport.save(), drawing: diagram.drawing() });

function restoreView(view) {
  Object.assign(state, view.state);
  byId("search").value = state.query;
  byId("copies").checked = view.copies;
  if (view.drawing !== diagram.drawing()) arrange();
  viewport.restore(view.camera);
  refresh();
  byId("panel").scrollTop = view.scroll;
}
