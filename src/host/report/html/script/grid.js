
// The placement grid: as many files as fit the width, and above them a small picture of them all.

const CELL_WIDTH = 22;
const CELL_MEANINGS = { held: "a copy", added: "a new copy", dropped: "a copy that goes", mixed: "part of a mix" };

/** How many files a page of the grid has, and the rank of the first one now shown. */
let [pageSize, pageStart] = [1, null];

function cellKind(site, file) {
  const wasHeld = site.today !== null && has(site.today, file);
  if (has(site.held, file)) return wasHeld || site.today === null ? "held" : "added";
  return has(site.mixed, file) ? "mixed" : wasHeld ? "dropped" : null;
}

function fitGrid() {
  const width = byId("placement").clientWidth;
  const names = width < 600 ? 104 : 168;
  byId("grid").style.setProperty("--names", `${names}px`);
  // What is held back is for a scroll bar.
  pageSize = Math.max(1, Math.floor((width - names - 16) / (width < 600 ? 19 : CELL_WIDTH)));
  pageStart = null;
  byId("paging").hidden = files.length <= pageSize;
  if (files.length > pageSize) drawOverview(width);
}

/** Each dot is a block of sites by files, and its strength the share of them that is held. */
function drawOverview(width) {
  const canvas = byId("overview").firstElementChild;
  [canvas.width, canvas.height] = [Math.min(files.length, Math.floor(width / 2)), Math.min(rows.length, 220)];
  canvas.style.height = `${canvas.height * clamp(Math.floor(140 / canvas.height), 1, 8)}px`;
  const [held, all] = [0, 0].map(() => new Float32Array(canvas.width * canvas.height));
  rows.forEach((site, row) => {
    const start = Math.floor((row * canvas.height) / rows.length) * canvas.width;
    for (const file of files) {
      const dot = start + Math.floor((file.rank * canvas.width) / files.length);
      all[dot] += 1;
      held[dot] += has(site.held, file) || (site.mixed !== "" && has(site.mixed, file));
    }
  });
  const picture = new ImageData(canvas.width, canvas.height);
  // The root keeps a thinly held block from fading out.
  held.forEach((sum, dot) => picture.data.set([31, 127, 192, 255 * Math.sqrt(sum / all[dot])], 4 * dot));
  canvas.getContext("2d").putImageData(picture, 0, 0);
}

function drawPage() {
  const shown = files.slice(pageStart, pageStart + pageSize);
  const heading = ({ name, label }) => html("th", {}, html("button", { title: name, tabindex: -1 }, label));
  const cell = (site, file) => {
    const [kind, leads] = [cellKind(site, file), leader(file) === site];
    const meaning = CELL_MEANINGS[kind] + (leads ? ", the leader's" : "");
    return html("td", kind ? { class: `cell ${kind}${leads ? " leads" : ""}`, "aria-label": meaning } : {});
  };
  const row = (site) => {
    const name = html("th", { scope: "row", title: site.name }, site.name);
    return html("tr", site.failed ? { class: "down" } : {}, name, ...shown.map((file) => cell(site, file)));
  };
  const grid = byId("grid");
  grid.style.setProperty("--columns", shown.length);
  grid.replaceChildren(
    html("colgroup", {}, html("col", {}), ...shown.map(() => html("col", {}))),
    html("thead", {}, html("tr", {}, html("td", {}), ...shown.map(heading))),
    html("tbody", {}, ...rows.map(row)),
  );
  const end = pageStart + shown.length;
  byId("range").textContent = `Files ${number(pageStart + 1)} to ${number(end)} of ${number(files.length)}`;
  byId("earlier").setAttribute("aria-disabled", pageStart === 0);
  byId("later").setAttribute("aria-disabled", end === files.length);
  const [left, width] = [pageStart, shown.length].map((part) => `${(100 * part) / files.length}%`);
  Object.assign(byId("overview").lastElementChild.style, { left, width });
}

/** Turns to the page of `file`, and marks its column. With no file, no column is marked. */
function drawGrid(file) {
  const start = file ? file.rank - (file.rank % pageSize) : (pageStart ?? 0);
  if (start !== pageStart) {
    pageStart = start;
    drawPage();
  }
  const isPicked = (index) => start + index === file?.rank;
  const all = (selector) => byId("grid").querySelectorAll(selector);
  all("col + col").forEach((column, index) => column.classList.toggle("picked", isPicked(index)));
  all("button").forEach((button, index) => button.setAttribute("aria-pressed", isPicked(index)));
}

/** Calls `pick` with each file that the grid's controls choose. */
function listenToGrid(pick) {
  const pickRank = (rank) => files[rank] && pick(files[rank]);
  byId("earlier").onclick = () => pickRank(pageStart - pageSize);
  byId("later").onclick = () => pickRank(pageStart + pageSize);
  byId("overview").onclick = ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    pickRank(Math.floor(((clientX - left) / width) * files.length));
  };
  byId("grid").onclick = ({ target }) => {
    const column = target.closest("td, th")?.cellIndex;
    if (column > 0) pickRank(pageStart + column - 1);
  };
  byId("grid").parentElement.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    const column = [...byId("grid").querySelectorAll("col")].findIndex((it) => it.className === "picked");
    event.currentTarget.focus({ preventScroll: true });
    pickRank(pageStart + column - 1 + step);
  };
}
