// The schema as the page shows it: the parts of a table are one table, and their keys one key.

const schemaText = byId("schema").textContent;
const { tables: listedTables, foreign_keys: listedKeys, warnings, unread, verbatim, saved } = JSON.parse(schemaText);

// Nothing has counted the whole, so its distinct values are known only to be at least those of any part.
function wholeOf(parts) {
  const [first] = parts;
  const sum = (figures) => figures.reduce((a, b) => a + b, 0);
  const columns = first.columns.map((column) => {
    const same = parts.flatMap((part) => part.columns.filter(({ name }) => name === column.name));
    return {
      ...column,
      null_count: sum(same.map((one) => one.null_count)),
      distinct_count: same.reduce((most, one) => Math.max(most, one.distinct_count), 0),
      min_value: null,
      max_value: null,
    };
  });
  return { ...first, name: first.part_of, parts, columns, row_count: sum(parts.map((part) => part.row_count)) };
}

// Finds a table by the name that the result gives it. A part's name finds the whole.
const tableNamed = new Map();

const tables = [...groupBy(listedTables, (table) => (table.part_of ? `${table.layer}\0${table.part_of}` : table)).values()].map(
  (members, id) => {
    const table = Object.assign(members.length > 1 ? wholeOf(members) : members[0], { id, keys: [] });
    for (const { name } of members) tableNamed.set(name, table);
    return table;
  },
);

// A key's "members" are those of the result that it stands for. It shows the figures of the one with most orphans.
const keys = (() => {
  listedKeys.forEach((key, place) => Object.assign(key, { place, from: tableNamed.get(key.from_table), to: tableNamed.get(key.to_table) }));
  const identity = (key) =>
    JSON.stringify([key.from.id, key.from_columns, key.to.id, key.to_columns, key.match_rule, key.chosen, key.decision]);
  return [...groupBy(listedKeys, identity).values()].map((members, id) => {
    const worst = members.reduce((a, b) => (b.orphans > a.orphans ? b : a));
    const key = { ...worst, id, members, rule: JSON.parse(worst.match_rule ?? "{}") };
    for (const table of new Set([key.from, key.to])) table.keys.push(key);
    return key;
  });
})();

const isKey = (item) => item?.from !== undefined;
const keyEnd = (table, columns) => `${table.name}.${columns.join("+")}`;
const keyLabel = (key) => `${keyEnd(key.from, key.from_columns)} → ${keyEnd(key.to, key.to_columns)}`;
const keysFrom = (table) => table.keys.filter((key) => key.from === table);

// The other candidates that start at any of a key's columns.
const alternativesTo = (key) =>
  keysFrom(key.from).filter((other) => other !== key && other.from_columns.some((name) => key.from_columns.includes(name)));

const multiplies = (key) => key.duplicates > 0 && !key.picks_version;
const needsReading = (key) => Boolean(key.rule.from || key.rule.to);

// Says in a few words each what would spoil a plain join.
const problemsOf = (key) =>
  [
    key.orphans && plural(key.orphans, "orphan"),
    multiplies(key) && plural(key.duplicates, "duplicate"),
    needsReading(key) && "spelled differently",
  ].filter(Boolean);
