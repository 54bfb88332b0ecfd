// Finds tables and columns by any part of their names.

// Returns the tables that match, each with its matching columns, the best first in both.
function search(query) {
  const text = query.trim().toLowerCase();
  if (!text) return null;
  const [EXACT, EXACT_KEY, EXACT_COLUMN, IN_TABLE, IN_COLUMN] = [0, 1, 2, 3, 4];
  const has = (name) => name.toLowerCase().includes(text);
  // A name is exact with or without the schema or folder before it.
  const is = (name) => ["", ".", "/"].some((mark) => (mark ? name.toLowerCase().endsWith(mark + text) : name.toLowerCase() === text));

  function match(table) {
    const names = [table, ...(table.parts ?? [])].map(({ name }) => name);
    const columnRank = (name) => {
      if (name.toLowerCase() === text) return table.primary_key.join() === name ? EXACT_KEY : EXACT_COLUMN;
      const inFull = text.includes(".") && !has(table.name) ? `${table.name}.${name}` : "";
      if (is(inFull)) return EXACT;
      return has(name) || has(inFull) ? IN_COLUMN : Infinity;
    };
    const columns = table.columns
      .map(({ name }) => ({ name, rank: columnRank(name) }))
      .filter(({ rank }) => rank < Infinity)
      .sort((a, b) => a.rank - b.rank);
    const tableRank = names.some(is) ? EXACT : names.some(has) ? IN_TABLE : Infinity;
    return { table, columns: columns.map(({ name }) => name), rank: Math.min(tableRank, columns[0]?.rank ?? Infinity) };
  }

  const isElsewhere = ({ table }) => !isInView(table);
  return tables
    .map(match)
    .filter(({ rank }) => rank < Infinity)
    .sort((a, b) => a.rank - b.rank || isElsewhere(a) - isElsewhere(b));
}
