// The state of the page, which tables and keys it has in view, and which of them there is room to draw.

// The whole schema is drawn up to the first of these sizes. Any part of a larger one is cut to the second.
const MAX_WHOLE_TABLES = 500;
const MAX_PART_TABLES = 120;
const MAX_TILES = 120;

// Where the reader is. Going back restores all of it.
const state = {
  // The table or key whose details are open.
  selected: null,
  // The key that was opened last, from which the review goes on.
  place: null,
  // The layer in view, or null for all of them.
  layer: openingLayer,
  // The table or area to which the diagram and the lists are narrowed.
  focused: null,
  // The table or key to which the diagram alone is narrowed, where more could not be drawn or read.
  visited: null,
  query: "",
  matches: null,
  tab: "keys",
  filter: "all",
};

const isTicked = (id) => byId(id).checked;
const isFolded = (table) => Boolean(table.foldedInto) && !isTicked("copies");
const isInView = (table) => !isFolded(table) && (!state.layer || table.inLayer === state.layer);
const isVisible = (key) => key === state.selected || key.chosen || isTicked("runners") || Boolean(decisions.of(key));
const areasInView = () => areas.filter((area) => area.members.some(isInView));

// Adds the tables at the other ends of the keys, which may be in another layer.
const withEnds = (shown, drawn) => ({ shown: [...new Set([...shown, ...drawn.flatMap((key) => [key.from, key.to])])], drawn });

function neighbourhood(table) {
  const isOpen = (end) => end === table || !isFolded(end);
  return withEnds([table], table.keys.filter((key) => isVisible(key) && isOpen(key.from) && isOpen(key.to)));
}

// Returns the tables and keys that the side panel lists.
function scope() {
  const { focused } = state;
  if (focused && !isArea(focused)) return neighbourhood(focused);
  const isInside = (table) => !focused || table.area === focused;
  return {
    shown: tables.filter((table) => isInView(table) && isInside(table)),
    drawn: keys.filter((key) => isInView(key.from) && !isFolded(key.to) && isInside(key.from) && isInside(key.to) && isVisible(key)),
  };
}

// Adds the lineage of the tables, if it is asked for. A table in the centre also shows what was made from it.
function withLineage({ shown, drawn }, centre) {
  const inside = new Set(shown);
  const isWanted = ({ from, to }) => (centre ? from === centre || to === centre : inside.has(to));
  const descents = isTicked("lineage") ? lineage.filter((d) => isWanted(d) && !isFolded(d.from) && !isFolded(d.to)) : [];
  return { shown: withEnds(shown, [...drawn, ...descents]).shown, drawn, descents };
}

// Returns what the diagram draws: tables, keys and descents, or tiles of areas, with a notice if that is not everything.
function picture() {
  const { focused, visited, selected } = state;
  if (isKey(visited)) return { ...withEnds([], [visited]), descents: [] };
  const centre = visited ?? (isArea(focused) ? null : focused);
  const { shown, drawn, descents } = withLineage(visited ? neighbourhood(visited) : scope(), centre);
  if (shown.length <= (tables.length > MAX_WHOLE_TABLES ? MAX_PART_TABLES : Infinity)) return { shown, drawn, descents };
  const tiles = focused || visited ? [] : areasInView();
  if (tiles.length > 1) {
    const which = tiles.length > MAX_TILES ? `The ${MAX_TILES} largest of ${plural(tiles.length, "area")}` : plural(tiles.length, "area");
    return { tiles: tiles.slice(0, MAX_TILES), notice: `${which}. Open one, or search for a table.` };
  }
  const needed = new Set([visited, focused, selected, selected?.from, selected?.to]);
  const weights = new Map(shown.map((table) => [table, needed.has(table) ? Number.MAX_VALUE : table.keys.filter(isVisible).length]));
  const kept = new Set([...shown].sort((a, b) => weights.get(b) - weights.get(a)).slice(0, MAX_PART_TABLES));
  const hasEnds = ({ from, to }) => kept.has(from) && kept.has(to);
  return {
    shown: shown.filter((table) => kept.has(table)),
    drawn: drawn.filter(hasEnds),
    descents: descents.filter(hasEnds),
    notice: `The ${MAX_PART_TABLES} of ${plural(shown.length, "table")} with most keys. Search for any other.`,
  };
}
