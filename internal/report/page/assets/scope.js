// The state of the page, which tables and keys it has in view, and which of them there is room to draw.

// The whole schema is drawn up to the first of these sizes. Any part of a larger one is cut to the second.
const MAX_WHOLE_TABLES = 500;
const MAX_PART_TABLES = 120;
const MAX_TILES = 120;

// "focused" is the table or area to which the diagram and the lists are narrowed. "visited" is the table that the
// diagram alone is narrowed to, where there are too many to draw. "detail" is the reader's choice, if there was one.
const state = { selected: null, focused: null, visited: null, matches: null, detail: null, tab: "keys" };

const isVisible = (key) => key.chosen || byId("runners").checked || decisions.of(key) === "accepted" || key === state.selected;

function neighbourhood(table) {
  const drawn = table.keys.filter(isVisible);
  return { shown: [...new Set([table, ...drawn.flatMap((key) => [key.from, key.to])])], drawn };
}

// Returns the tables and keys that the side panel lists.
function scope() {
  const { focused } = state;
  if (!focused) return { shown: tables, drawn: keys.filter(isVisible) };
  if (!isArea(focused)) return neighbourhood(focused);
  return { shown: focused.members, drawn: keys.filter((key) => isVisible(key) && key.from.area === focused && key.to.area === focused) };
}

const drawLimit = () => (tables.length > MAX_WHOLE_TABLES ? MAX_PART_TABLES : Infinity);
const isCrowded = () => scope().shown.length > drawLimit();

// Returns what the diagram draws: tables and keys, or tiles of areas, with a notice if that is not everything.
function picture() {
  const { focused, visited, selected } = state;
  const { shown, drawn } = visited ? neighbourhood(visited) : scope();
  if (shown.length <= drawLimit()) return { shown, drawn };
  if (!focused && !visited && areas.length) {
    const which = areas.length > MAX_TILES ? `The ${MAX_TILES} largest of ${plural(areas.length, "area")}` : plural(areas.length, "area");
    return { tiles: areas.slice(0, MAX_TILES), notice: `${which}. Open one, or search for a table.` };
  }
  const needed = new Set([visited, focused, selected, selected?.from, selected?.to]);
  const weights = new Map(shown.map((table) => [table, needed.has(table) ? Number.MAX_VALUE : table.keys.filter(isVisible).length]));
  const kept = new Set([...shown].sort((a, b) => weights.get(b) - weights.get(a)).slice(0, MAX_PART_TABLES));
  return {
    shown: shown.filter((table) => kept.has(table)),
    drawn: drawn.filter((key) => kept.has(key.from) && kept.has(key.to)),
    notice: `The ${MAX_PART_TABLES} of ${plural(shown.length, "table")} with most keys. Search for any other.`,
  };
}
