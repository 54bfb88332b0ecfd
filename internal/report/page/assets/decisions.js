// The reader's decisions about keys, and the CSV that saves them.

// Two keys are rivals if they would give the same rows' columns two parents. Keys that were both chosen are not, since
// the search has found that both hold.
const rivalsOf = (key) =>
  (key.rivals ??= alternativesTo(key).filter(
    (other) =>
      !(key.chosen && other.chosen) &&
      other.from_columns.length === key.from_columns.length &&
      other.from_columns.every((name) => key.from_columns.includes(name)) &&
      (!key.rule.where || key.rule.where !== other.rule.where || key.rule.is === other.rule.is),
  ));

// Decisions outlive a reload. They are filed under a hash of the schema, so a report of other data starts afresh. Each
// is an item of its own, so that two tabs never write over each other's.
const decisions = (() => {
  let hash = 0;
  for (let i = 0; i < schemaText.length; i++) hash = (Math.imul(hash, 31) + schemaText.charCodeAt(i)) | 0;
  const prefix = `gbkmv:${schemaText.length}:${hash}:`;
  // By a key's id. Empty text takes back a decision that the report was made with.
  const made = new Map();

  // A browser may deny storage to a local file or a frame. Decisions then last until the page closes.
  function withStorage(use) {
    try {
      use(localStorage);
    } catch {
      // See above.
    }
  }

  const load = () =>
    withStorage((storage) => {
      for (const name of Object.keys(storage)) {
        if (name.startsWith(prefix)) made.set(Number(name.slice(prefix.length)), storage.getItem(name));
      }
    });

  function set(key, decision) {
    made.set(key.id, decision);
    withStorage((storage) => storage.setItem(prefix + key.id, decision));
  }

  const own = (key) => (made.get(key.id) ?? key.decision) || undefined;

  // A chosen key is rejected for as long as a rival is accepted, so that taking that back restores it.
  const replacementOf = (key) => (key.chosen && !own(key) ? rivalsOf(key).find((rival) => own(rival) === "accepted") : undefined);

  function toggle(key, decision) {
    load();
    if (own(key) === decision) return set(key, "");
    set(key, decision);
    if (decision !== "accepted") return;
    for (const rival of rivalsOf(key)) if (own(rival) === "accepted") set(rival, "");
  }

  load();
  return { load, toggle, replacementOf, of: (key) => own(key) ?? (replacementOf(key) && "rejected") };
})();

const keyState = (key) => decisions.of(key) ?? (!key.chosen ? "runner" : problemsOf(key).length ? "dirty" : "proposed");
const keyClasses = (key) => `${keyState(key)}${key.is_declared ? " declared" : ""}`;
const isKept = (key) => !["rejected", "runner"].includes(keyState(key));

const MARK_MEANINGS = { PK: "part of the primary key", UK: "unique by itself", FK: "part of a foreign key" };

function columnMarks(table, column) {
  const marks = [];
  if (table.primary_key.includes(column.name)) marks.push("PK");
  else if (table.unique_keys.some((key) => key.length === 1 && key[0] === column.name)) marks.push("UK");
  if (table.keys.some((key) => key.from === table && key.from_columns.includes(column.name) && isKept(key))) marks.push("FK");
  return marks;
}

// A spreadsheet would run text such as =1+1. The rule is that of EscapeFormula in package rows.
function escapeFormula(text) {
  const isFormula = /^'*(?:[\t\r\n]| *[-=+@＝＋－＠])/.test(text) && !/^[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?$/.test(text);
  return isFormula && !verbatim ? `'${text}` : text;
}

// The rows that the command would save, for the keys that are kept or rejected.
function decisionsAsCSV() {
  decisions.load();
  const field = (value) => {
    if (value === null) return "";
    const text = escapeFormula(Array.isArray(value) ? value.join("+") : String(value));
    return /^$|^\s|\s$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const rowsOf = (key) => {
    const reviewed = new Map([
      ["is_chosen", isKept(key)],
      ["decision", decisions.of(key) ?? null],
    ]);
    return key.members.map(({ place }) => saved.columns.map((name, i) => (reviewed.has(name) ? reviewed.get(name) : saved.rows[place][i])));
  };
  const rows = keys.filter((key) => keyState(key) !== "runner").flatMap(rowsOf);
  return [saved.columns, ...rows].map((row) => `${row.map(field).join(",")}\n`).join("");
}
