
// The picker, and what follows it.

/** With more files than this, the picker gets a search box. */
const FEW_FILES = 20;
/** The most holders that a sentence names. */
const NAMED = 6;

let picked = files[0];

function describe(file, reads) {
  const holders = rows.filter((site) => role(site, file) === "holder").map((site) => site.name);
  const mixers = rows.filter((site) => role(site, file) === "mixer").length;
  const named = new Intl.ListFormat("en-GB").format(holders);
  const where = holders.length > NAMED ? count(holders.length, "site") : named;
  const copies = holders.length ? `It is held at ${where}` : "No plain copy is to be had";
  const mixes = mixers ? `; it is in a mix at ${count(mixers, "site")}` : "";
  const average = file.average === null ? "" : `${file.average} ms on average and `;
  const fate = reads.includes(null)
    ? "It is lost: no site can read it."
    : `${copies}${mixes}. Reads take ${average}${Math.max(...reads.map((read) => read.ms))} ms at worst.`;
  byId("about").replaceChildren(html("b", {}, file.name), ` gets ${file.share} of all requests. ${fate}`);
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
  const reads = rows.map((site) => route(site, file));
  describe(file, reads);
  listReads(file, reads);
  drawMap(file);
  drawGrid(file);
}

function listenToPicker() {
  const [select, search] = [byId("file"), byId("search")];
  byId("picker").hidden = false;
  search.hidden = files.length <= FEW_FILES;
  offer(files);
  select.onchange = () => show(files[select.value]);
  search.oninput = () => {
    const wanted = search.value.trim().toLowerCase();
    const matches = files.filter((file) => file.name.toLowerCase().includes(wanted));
    offer(matches);
    const exact = matches.find((file) => file.name.toLowerCase() === wanted);
    const best = exact ?? (matches.includes(picked) ? picked : matches[0]);
    if (!best) return;
    select.value = best.rank;
    show(best);
  };
  listenToGrid((file) => {
    if (search.value) offer(files);
    [search.value, select.value] = ["", file.rank];
    show(file);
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
  if (!picked) return drawMap();
  fitGrid();
  show(picked);
}

if (picked) listenToPicker();
fit();
addEventListener("resize", fit);
