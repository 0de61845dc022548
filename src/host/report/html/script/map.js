
// The map. It is drawn in pixels of the screen, so marks and names keep their size on a phone.

const MAP_PADDING = 30;
const LABEL_HEIGHT = 14;
/** The most sites that are named, and the most for which room is sought. */
const [LABELS, LABELS_TRIED] = [36, 250];
/** A name this far from all else is plainly its own site's. */
const AMPLE_ROOM = 12;

const map = byId("map");
const pen = document.createElement("canvas").getContext("2d");
/** The size of the map and its marks, and the way from a site's point to its pixel. */
let frame;

/** Gives every site its pixel, `x` and `y`, for the present width. */
function fitMap() {
  const width = map.getBoundingClientRect().width;
  const [[west, east], [south, north]] = [0, 1].map((axis) => {
    const values = sites.map((site) => site.point[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  // A degree east is shorter than one north, away from the equator.
  const squeeze = data.geographic ? Math.max(0.2, Math.cos(((south + north) * Math.PI) / 360)) : 1;
  const [across, up] = [(east - west) * squeeze || 1e-6, north - south || 1e-6];
  const tallest = sites.length > 12 ? 520 : 360;
  const scale = Math.min((width - 2 * MAP_PADDING) / across, (tallest - 2 * MAP_PADDING) / up);
  const height = Math.max(up * scale + 2 * MAP_PADDING, Math.min(width * 0.75, 340));
  const x = (value) => width / 2 + (value - (west + east) / 2) * squeeze * scale;
  const y = (value) => height / 2 - (value - (south + north) / 2) * scale;
  const radius = clamp(Math.sqrt((width * height) / sites.length) / 11, 2, 6);
  frame = { width, height, radius, scale, x, y, west, north };
  map.setAttribute("height", height);
  sites.forEach((site, index) => {
    // The ripple gives sites at one point a direction to part in.
    site.x = x(site.point[0]) + Math.cos(index) / 10;
    site.y = y(site.point[1]) + Math.sin(index) / 10;
  });
  nudgeApart(radius * (sites.length > 60 ? 2.8 : 3.6));
}

function nudgeApart(gap) {
  for (let round = 0; round < 40; round++) {
    const order = [...sites].sort((a, b) => a.x - b.x);
    order.forEach((a, index) => {
      for (let next = index + 1; next < order.length && order[next].x - a.x < gap; next++) {
        const b = order[next];
        const [dx, dy] = [b.x - a.x, b.y - a.y];
        const push = (gap / (Math.hypot(dx, dy) || gap) - 1) / 2;
        if (push > 0) [a.x, a.y, b.x, b.y] = [a.x - dx * push, a.y - dy * push, b.x + dx * push, b.y + dy * push];
      }
      [a.x, a.y] = [clamp(a.x, gap, frame.width - gap), clamp(a.y, gap, frame.height - gap)];
    });
  }
}

/** The least of 1, 2 and 5 times a power of ten that is `least` or more. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => digit * power).find((step) => step >= least);
}
const tidy = (value) => Number(value.toPrecision(8));

/** Meridians and parallels, or else a ruler in milliseconds. */
function backdrop() {
  const { width, height, scale, x, y, west, north } = frame;
  const line = (x1, y1, x2, y2) => svg("line", { x1, y1, x2, y2 });
  const parts = svg("g", { class: data.geographic ? "graticule" : "ruler" });
  // All sites are at one point, which has no scale.
  if (scale > 1e7) return parts;
  if (!data.geographic) {
    const step = roundStep(30 / scale);
    const [end, level] = [10 + step * scale, height - 10];
    parts.append(line(10, level, end, level), svg("text", { x: end + 5, y: level + 3 }, `about ${tidy(step)} ms`));
    return parts;
  }
  const step = 50 / scale > 10 ? 30 * Math.ceil(50 / scale / 30) : roundStep(50 / scale);
  const degrees = (value, ends) => `${tidy(Math.abs(value))}°${value % 180 ? ends[Number(value > 0)] : ""}`;
  for (let steps = -40; steps <= 40; steps++) {
    const [east, up] = [west, north].map((start) => (Math.round(start / step) + steps) * step);
    if (x(east) > 30 && x(east) < width - 36) {
      const name = degrees(east - 360 * Math.round(east / 360), "WE");
      parts.append(line(x(east), 0, x(east), height), svg("text", { x: x(east) + 3, y: height - 5 }, name));
    }
    if (y(up) > 14 && y(up) < height - 14 && Math.abs(up) <= 90) {
      parts.append(line(0, y(up), width, y(up)), svg("text", { x: 4, y: y(up) - 3 }, degrees(up, "SN")));
    }
  }
  return parts;
}

/** The point `part` of the way along a link. It is a slight arc, so reads along one line stay apart. */
function along({ reader, holder }, part, bulge = part * (1 - part)) {
  const [dx, dy] = [holder.x - reader.x, holder.y - reader.y];
  return [reader.x + dx * part + (dy * bulge) / 4, reader.y + dy * part - (dx * bulge) / 4];
}

function arc(link) {
  const d = `M${along(link, 0)}Q${along(link, 0.5, 0.5)} ${along(link, 1)}`;
  return svg("path", { class: link.decodes ? "link decode" : "link", d, "stroke-width": frame.radius / 4 + 0.25 });
}

/** Each role has its own shape, so none is told by colour alone. */
function mark({ site, kind, read }) {
  const [r, big] = [frame.radius * 0.8, frame.radius + 1];
  const square = `m${-big} ${-big}h${2 * big}v${2 * big}h${-2 * big}z`;
  const shapes = {
    reader: `m${-r} 0a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`,
    holder: square,
    blamed: square,
    mixer: `m0 ${-big - 1}l${big + 1} ${big + 1}l${-big - 1} ${big + 1}l${-big - 1} ${-big - 1}z`,
    failed: `m${-big} ${-big}l${2 * big} ${2 * big}m0 ${-2 * big}l${-2 * big} ${2 * big}`,
  };
  const title = svg("title", {}, read ? `${site.name}: ${read.ms} ms` : site.name);
  return svg("path", { class: `site ${kind}`, d: `M${site.x} ${site.y}${shapes[kind]}` }, title);
}

/** How far the box `spot` is from the nearest of `boxes`. It is below 0 where they overlap. */
function clearance([x, y, w, h], boxes) {
  const apart = ([bx, by, bw, bh]) => Math.max(bx - x - w, x - bx - bw, by - y - h, y - by - bh);
  return boxes.reduce((least, box) => Math.min(least, apart(box)), AMPLE_ROOM);
}

/** The boxes round `site` in which a name `w` pixels wide may stand, the most natural first. */
function spotsRound(site, w) {
  const [gap, h] = [frame.radius + 4, LABEL_HEIGHT];
  const beside = [gap, -gap - w].map((dx) => [dx, -h / 2]);
  const over = [-w / 2, -gap, gap - w].flatMap((dx) => [-gap - h, gap].map((dy) => [dx, dy]));
  const spots = [...beside, ...over].map(([dx, dy]) => [site.x + dx, site.y + dy, w, h]);
  return spots.filter(([x, y]) => x > 2 && y > 2 && x + w < frame.width - 2 && y + h < frame.height - 16);
}

/** Names as many of `entries` as have room, the earlier first. */
function labels(entries, links) {
  const reach = frame.radius + 1;
  const marks = entries.map(({ site }) => [site.x - reach, site.y - reach, 2 * reach, 2 * reach]);
  const leading = marks.filter((_, index) => entries[index].kind !== "reader");
  const steps = [0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97];
  const lines = links.length > LABELS ? [] : links.flatMap((link) => steps.map((part) => [...along(link, part), 0, 0]));
  const family = getComputedStyle(map).fontFamily;
  const written = [];

  return entries.slice(0, LABELS_TRIED).flatMap(({ site, kind }, index) => {
    if (written.length === LABELS) return [];
    const name = site.label;
    pen.font = `${kind === "reader" ? 400 : 600} 12px ${family}`;
    const spots = spotsRound(site, pen.measureText(name).width).filter((spot) => clearance(spot, written) >= 0);
    const roomiest = (boxes) => {
      const others = boxes.filter((box) => box !== marks[index]);
      const room = (spot) => clearance(spot, others) + Math.min(3, clearance(spot, lines));
      return spots.filter((spot) => clearance(spot, others) >= 0).sort((a, b) => room(b) - room(a))[0];
    };
    // In a crowd, the name of one of a few holders may cover readers.
    const spot = roomiest(marks) ?? (kind !== "reader" && leading.length <= 12 ? roomiest(leading) : null);
    if (!spot) return [];
    const [x, y, w, h] = spot;
    written.push([x - 4, y, w + 8, h]);
    return svg("text", { class: `name of-${kind}`, x, y: y + h - 3 }, name);
  });
}

/** The degrees give way to sites and their names. */
function clearDegrees() {
  const box = (node) => {
    const { x, y, width, height } = node.getBBox();
    return [x, y, width, height];
  };
  const boxes = [...map.querySelectorAll(".name, .site")].map(box);
  const covered = [...map.querySelectorAll(".graticule text")].filter((text) => clearance(box(text), boxes) < 0);
  for (const text of covered) text.remove();
}

/** Draws the sites and, if there is a `file`, the reads of it. */
function drawMap(file) {
  const entries = rows.map((site) => ({ site, kind: role(site, file), read: file && route(site, file) }));
  entries.sort((a, b) => (a.kind === "reader") - (b.kind === "reader"));
  const links = entries.flatMap(({ site: reader, read }) =>
    (read?.from ?? []).filter((site) => site !== reader).map((holder) => ({ reader, holder, decodes: read.decodes })),
  );
  map.setAttribute("aria-label", `A map of ${count(sites.length, "site")}`);
  map.replaceChildren(backdrop(), ...links.map(arc), ...entries.map(mark).reverse(), ...labels(entries, links));
  if (data.geographic) clearDegrees();
}
