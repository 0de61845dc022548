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

/** `name` in at most `most` letters. Long names tend to differ at their ends, so the middle goes. */
function shorten(name, most) {
  const letters = [...name];
  const half = Math.floor((most - 1) / 2);
  return letters.length > most ? [...letters.slice(0, half), "…", ...letters.slice(-half)].join("") : name;
}

/** How `reader` gets `file`, or null if it is lost. */
function route(reader, file) {
  const decode = reader.decodes.find(([, , decoded]) => decoded.includes(file.index));
  if (decode) return { ms: decode[0] / 1000, from: decode[1].map((index) => sites[index]), decodes: true };
  const at = reader.holders.findIndex((index) => has(sites[index].held, file));
  return at < 0 ? null : { ms: reader.waits[at] / 1000, from: [sites[reader.holders[at]]], decodes: false };
}

/** The class of the mark for `site`, with `file` picked if there is a placement. */
function role(site, file) {
  if (!file) return data.blamed.some((index) => sites[index] === site) ? "blamed" : "reader";
  if (site.failed) return "failed";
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
