// Builders of elements. A string child becomes a text node, which is the only
// way that a name from the data ever reaches the page.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS(byId("diagram").namespaceURI, tag), attributes, children);

const count = (n) => n.toLocaleString("en-US");
const plural = (n, noun, nouns = `${noun}s`) => `${count(n)} ${n === 1 ? noun : nouns}`;

// Rounds down, so that only a true inclusion reads as 100%.
const percent = (share) => (share >= 1 ? "100%" : `${Math.min(9999, Math.floor(share * 1e4 + 1e-9)) / 100}%`);

// Cuts the middle out, since long names often differ only at their ends.
function shorten(text, limit) {
  const letters = Array.from(text);
  if (letters.length <= limit) return text;
  return `${letters.slice(0, limit / 2).join("")}…${letters.slice(1 - limit / 2).join("")}`;
}

// A large count in a few letters, such as 1.5M.
const brief = new Intl.NumberFormat("en-US", { notation: "compact" }).format;

function groupBy(items, groupOf) {
  const groups = new Map();
  for (const item of items) groups.get(groupOf(item))?.push(item) ?? groups.set(groupOf(item), [item]);
  return groups;
}
