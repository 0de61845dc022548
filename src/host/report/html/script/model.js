// The plan as data.rs wrote it. Names enter the page as text nodes only, never as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { sites } = data;
const rows = data.rows.map((index) => sites[index]);
const files = data.files.map(([index, name, share, average], rank) => ({ index, name, share, average, rank }));

const has = (bits, { index }) => (((bits.charCodeAt(Math.floor(index / 6)) - 63) >> index % 6) & 1) === 1;
const number = (value) => value.toLocaleString("en");
const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** `letters` cut to at most `most`. Long names tend to differ at their ends, so the middle goes. */
function shorten(letters, most) {
  const half = Math.floor((most - 1) / 2);
  return (letters.length > most ? [...letters.slice(0, half), "…", ...letters.slice(-half)] : letters).join("");
}

/** The lists of `items` to which `key` gives one value, where that is more than one item. */
function clashes(items, key) {
  const groups = new Map();
  for (const item of items) groups.get(key(item))?.push(item) ?? groups.set(key(item), [item]);
  return [...groups.values()].filter((group) => group.length > 1);
}

/** Gives each of `items` a `label` of about `most` letters that no other has. */
function label(items, most) {
  const CONTEXT = 4;
  for (const item of items) item.label = item.name.length > most ? shorten([...item.name], most) : item.name;
  // Names that are cut to the same text show where they differ, in place of how they start.
  for (const group of clashes(items, (item) => item.label)) {
    const names = group.map((item) => [...item.name]);
    const shared = (letter) => names[0].findIndex((_, at) => names.some((it) => letter(it, at) !== letter(names[0], at)));
    const [start, end] = [(name, at) => name[at], (name, at) => name.at(-1 - at)].map((letter) =>
      Math.max(0, shared(letter) - CONTEXT),
    );
    group.forEach((item, index) => {
      const middle = names[index].slice(start, Math.max(start + 1, names[index].length - end));
      item.label = `${start ? "…" : ""}${shorten(middle, most - 2)}${end ? "…" : ""}`;
    });
  }
  for (const group of clashes(items, (item) => item.label)) {
    group.forEach((item, index) => (item.label += ` #${index + 1}`));
  }
}
label(files, 23);
label(sites, 22);

/** The site that takes the writes to `file`, if there are writes and it is not lost. */
const leader = (file) => data.leaders && sites[data.leaders[file.index]];

/** How `reader` gets `file`, or null if it is lost. */
function route(reader, file) {
  const decode = reader.decodes.find(([, , decoded]) => decoded.includes(file.index));
  if (decode) return { ms: decode[0] / 1000, from: decode[1].map((index) => sites[index]), decodes: true };
  const at = reader.holders.findIndex((index) => has(sites[index].held, file));
  return at < 0 ? null : { ms: reader.waits[at] / 1000, from: [sites[reader.holders[at]]], decodes: false };
}

/** The class of the mark for `site`, with `file` picked if there is a placement. */
function role(site, file) {
  if (site.failed) return "failed";
  if (!file) return data.blamed.some((index) => sites[index] === site) ? "blamed" : "reader";
  return has(site.held, file) ? "holder" : has(site.mixed, file) ? "mixer" : "reader";
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS(byId("map").namespaceURI, tag), attributes, children);
