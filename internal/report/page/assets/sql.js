// Shows a query with a line for each clause. Only the spaces between its tokens
// change, so what is copied from the page still runs.

function formatSQL(sql) {
  const TOKEN = /'(?:[^']|'')*'|"(?:[^"]|"")*"|\w+|[^]/gu;
  const KEYWORD = /^(SELECT|FROM|WHERE|CROSS|JOIN|ON|AND|AS|NOT|IS|NULL|EXISTS|CAST|CASE|WHEN|THEN|END|UNION|ALL)$/;
  const BREAKS = new Map(Object.entries({ UNION: "\n", FROM: "\n", WHERE: "\n", CROSS: "\n", JOIN: "\n", ON: "\n  ", AND: "\n  " }));
  const tokens = sql.match(TOKEN);
  let depth = 0;
  return tokens.map((token, i) => {
    depth += (token === "(") - (token === ")");
    if (token === " " && depth === 0 && tokens[i - 1] !== "CROSS") return BREAKS.get(tokens[i + 1]) ?? token;
    if (token[0] === "'") return html("span", { class: "string" }, token);
    return KEYWORD.test(token) ? html("span", { class: "keyword" }, token) : token;
  });
}
