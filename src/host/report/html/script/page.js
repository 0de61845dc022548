
// The picker, and what follows it.

/** With more files than this, the picker gets a search box. */
const FEW_FILES = 20;
/** The most holders that a sentence names. */
const NAMED = 12;

/** The file that is shown. There is none without a placement, or while a search matches nothing. */
let picked = files[history.state?.rank] ?? files[0];

function describe(file, reads) {
  const holders = rows.filter((site) => role(site, file) === "holder").map((site) => site.name);
  const mixers = rows.filter((site) => role(site, file) === "mixer").length;
  const more = holders.length > NAMED ? [count(holders.length - NAMED, "more site")] : [];
  const named = new Intl.ListFormat("en-GB").format([...holders.slice(0, NAMED), ...more]);
  const copies = holders.length ? `It is held at ${named}` : "No plain copy is to be had";
  const mixes = mixers ? `; it is in a mix at ${count(mixers, "site")}` : "";
  const led = leader(file) ? `; ${leader(file).name} leads it` : "";
  const average = file.average === null ? "" : `${file.average} ms on average and `;
  const served = reads.filter((read) => read);
  const cutOff = served.length < reads.length ? ` ${count(reads.length - served.length, "site")} cannot reach it.` : "";
  const fate = served.length
    ? `${copies}${mixes}${led}. Reads take ${average}${Math.max(...served.map((read) => read.ms))} ms at worst.${cutOff}`
    : "It is lost: no site can read it.";
  const size = data.sizes ? ` (${data.sizes[file.index]})` : "";
  byId("about").replaceChildren(html("b", {}, file.name), `${size} gets ${file.share} of all requests. ${fate}`);
}

function listReads(file, reads) {
  const source = (site, read) => {
    if (!read) return "lost";
    if (!read.decodes && read.from[0] === site) return html("em", {}, "its own copy");
    return read.from.map((holder) => holder.name).join(" + ");
  };
  const line = (site, row) => {
    const name = html("th", { scope: "row" }, html("i", { class: role(site, file) }), site.name);
    const wait = html("td", { class: "number" }, reads[row]?.ms ?? "-");
    return html("tr", {}, name, html("td", {}, source(site, reads[row])), wait);
  };
  byId("reads").tBodies[0].replaceChildren(...rows.map(line));
}

function offer(choices) {
  const options = document.createDocumentFragment();
  for (const file of choices) options.append(html("option", { value: file.rank }, file.name));
  if (!choices.length) options.append(html("option", { value: "" }, "No file has that in its name"));
  byId("file").replaceChildren(options);
  byId("file").disabled = !choices.length;
}

function show(file) {
  picked = file;
  if (file) {
    const reads = rows.map((site) => route(site, file));
    describe(file, reads);
    listReads(file, reads);
  } else {
    byId("about").replaceChildren(`No file has “${byId("search").value.trim()}” in its name.`);
    byId("reads").tBodies[0].replaceChildren();
  }
  drawMap(file);
  drawGrid(file);
}

/** Shows the reader's choice, and keeps it for when they come back to the page. */
function pick(file) {
  if (file) byId("file").value = file.rank;
  show(file);
  try {
    history.replaceState({ rank: file?.rank }, "");
  } catch {
    // A sandboxed frame has no history to keep it in.
  }
}

/** `text` with no regard to case or accents. */
const folded = (text) => text.toUpperCase().toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").replaceAll("ς", "σ");

function listenToPicker() {
  const [select, search] = [byId("file"), byId("search")];
  const offerAll = (file) => {
    if (search.value || select.length !== files.length || select.disabled) offer(files);
    [search.value, select.value] = ["", file.rank];
  };
  byId("picker").hidden = false;
  search.hidden = files.length <= FEW_FILES;
  offerAll(picked);
  select.onchange = () => pick(files[select.value]);
  search.oninput = () => {
    const typed = search.value.trim();
    const wanted = folded(typed);
    const matches = files.filter((file) => (file.folded ??= folded(file.name)).includes(wanted));
    offer(matches);
    const exact = matches.find((file) => file.name === typed) ?? matches.find((file) => file.folded === wanted);
    pick(exact ?? (matches.includes(picked) ? picked : matches[0]));
  };
  listenToGrid((file) => {
    offerAll(file);
    pick(file);
  });
  // On Back, a browser may put its own memory of the controls in them, and tell nobody.
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted) return;
    offerAll(picked ?? files[0]);
    show(picked ?? files[0]);
  });
}

let fittedWidth;

function fit() {
  // A phone resizes its window whenever the address bar slides.
  if (fittedWidth === document.body.clientWidth) return;
  // A page in a frame that is still hidden has no width yet.
  if (document.body.clientWidth < 4 * MAP_PADDING) return;
  fittedWidth = document.body.clientWidth;
  fitMap();
  if (!files.length) return drawMap();
  fitGrid();
  show(picked);
}

if (picked) listenToPicker();
fit();
addEventListener("resize", fit);
