// The schema, the reader's decisions about its keys, and the CSV made of both.

const schemaText = byId("schema").textContent;
const { tables, foreign_keys: keys, warnings, unread, verbatim } = JSON.parse(schemaText);

{
  const byName = new Map(tables.map((table) => [table.name, table]));
  tables.forEach((table, id) => Object.assign(table, { id, keys: [] }));
  keys.forEach((key, id) => {
    Object.assign(key, { id, from: byName.get(key.from_table), to: byName.get(key.to_table) });
    for (const table of new Set([key.from, key.to])) table.keys.push(key);
  });
}

const isKey = (item) => item?.from !== undefined;
const keyEnd = (table, columns) => `${table.name}.${columns.join("+")}`;
const keyLabel = (key) => `${keyEnd(key.from, key.from_columns)} → ${keyEnd(key.to, key.to_columns)}`;

// Decisions outlive a reload. They are filed under a hash of the schema, so a
// report of other data starts afresh.
const decisions = (() => {
  let hash = 0;
  for (let i = 0; i < schemaText.length; i++) hash = (Math.imul(hash, 31) + schemaText.charCodeAt(i)) | 0;
  const slot = `gbkmv:${schemaText.length}:${hash}`;
  let made = new Map();
  try {
    made = new Map(JSON.parse(localStorage.getItem(slot)));
  } catch {
    // A browser may deny storage to a local file. Decisions then last until the page closes.
  }
  const store = () => {
    try {
      localStorage.setItem(slot, JSON.stringify([...made]));
    } catch {
      // As above.
    }
  };
  return {
    of: (key) => made.get(key.id),
    toggle(key, decision) {
      if (made.get(key.id) === decision) made.delete(key.id);
      else made.set(key.id, decision);
      store();
    },
  };
})();

const keyState = (key) => decisions.of(key) ?? (!key.chosen ? "runner" : key.orphans || key.duplicates ? "dirty" : "proposed");
const keyClasses = (key) => `${keyState(key)}${key.is_declared ? " declared" : ""}`;
const [FOUND, DECLARED, RUNNER_UP] = [0, 1, 2];
const standing = (key) => (!key.chosen ? RUNNER_UP : key.is_declared ? DECLARED : FOUND);
const isKept = (key) => !["rejected", "runner"].includes(keyState(key));

function columnMarks(table, column) {
  const marks = [];
  if (table.primary_key.includes(column.name)) marks.push("PK");
  else if (table.unique_keys.some((key) => key.length === 1 && key[0] === column.name)) marks.push("UK");
  if (table.keys.some((key) => key.from === table && isKept(key) && key.from_columns.includes(column.name))) marks.push("FK");
  return marks;
}

// Returns the tables that match, those matched by name first, with their matching columns.
function search(query) {
  const text = query.trim().toLowerCase();
  if (!text) return null;
  const has = (name) => name.toLowerCase().includes(text);
  const rank = ({ name }) => (name.toLowerCase() === text ? 0 : has(name) ? 1 : 2);
  return tables
    .map((table) => ({
      table,
      columns: table.columns
        .map((column) => column.name)
        .filter((name) => has(name) || (text.includes(".") && !has(table.name) && has(`${table.name}.${name}`))),
    }))
    .filter(({ table, columns }) => has(table.name) || columns.length)
    .sort((a, b) => rank(a.table) - rank(b.table));
}

// A spreadsheet would run text such as =1+1. The rule is that of EscapeFormula in package rows.
function escapeFormula(text) {
  const isFormula = /^'*(?:[\t\r\n]| *[-=+@＝＋－＠])/.test(text) && !/^[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?$/.test(text);
  return isFormula && !verbatim ? `'${text}` : text;
}

function keptAsCSV() {
  const header = [
    "from_table",
    "from_columns",
    "to_table",
    "to_columns",
    "containment",
    "is_exact",
    "from_distinct",
    "to_distinct",
    "score",
    "reason",
    "orphans",
    "duplicates",
    "is_declared",
    "match_rule",
    "join_sql",
  ];
  const field = (value) => {
    if (value === undefined) return "";
    const text = escapeFormula(Array.isArray(value) ? value.join("+") : String(value));
    return /^$|^\s|\s$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  // In rows, join_sql is only the condition.
  const rows = keys.filter(isKept).map((key) => header.map((name) => field(key[name === "join_sql" ? "join_condition" : name])));
  return [header, ...rows].map((row) => `${row.join(",")}\n`).join("");
}
