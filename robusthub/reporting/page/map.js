// A map. Outlines are scaled as a whole; lines, marks and names are laid out in pixels, and so keep their size.
//
// It shows a scene: the hub of each node `before` and `after`, the nodes that `moved`, and each hub's `loads`. It may
// also have the hubs that are `open` and those that `wereOpen`, and `links` between hubs as [from, to, width].

const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS = { "+": 2, "=": 2, "-": 0.5 };

class NetworkMap {
  constructor(frame, map, names, tallest = 540) {
    frame.append(byId("map-parts").content.cloneNode(true));
    Object.assign(this, { frame, map, names, tallest, view: d3.zoomIdentity, svg: d3.select(frame).select(".network") });
    frame.classList.toggle("outlined", map.land !== "");
    frame.querySelector(".land").setAttribute("d", map.land);
    frame.querySelector(".borders").setAttribute("d", map.borders);
    if (map.land) byId("credit").hidden = false;
    this.zoom = d3
      .zoom()
      .scaleExtent([1, 200])
      .filter((event) => this.isForTheMap(event))
      .wheelDelta((event) => -Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 50, 0.5))
      .on("zoom", ({ transform }) => {
        this.view = transform;
        this.project();
        this.draw();
      });
    this.svg.call(this.zoom);
    this.svg.on("pointermove pointerdown", (event) => this.point(d3.pointer(event)));
    this.svg.on("mouseleave", () => this.point(null));
    frame.onkeydown = (event) => this.press(event);
    frame.querySelector(".zoom-in").onclick = () => this.svg.call(this.zoom.scaleBy, 2);
    frame.querySelector(".zoom-out").onclick = () => this.svg.call(this.zoom.scaleBy, 0.5);
  }

  // The wheel alone scrolls the page, and so does one finger until the map is zoomed in.
  isForTheMap(event) {
    if (event.type === "wheel") return event.ctrlKey || event.metaKey;
    return !event.button && (event.touches?.length !== 1 || this.view.k > 1);
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ZOOM_KEYS) {
      this.svg.call(this.zoom.scaleBy, ZOOM_KEYS[event.key]);
    } else if (event.key in ARROWS && this.view.k > 1) {
      event.preventDefault();
      this.svg.call(this.zoom.translateBy, ...ARROWS[event.key].map((way) => (60 * way) / this.view.k));
    }
  }

  // Fits all places into the frame. Where a line crosses the seam, the frame holds the whole globe.
  resize() {
    const { nodes, hubs, seams } = this.map;
    const [xs, ys] = [0, 1].map((axis) => [...nodes, ...hubs].map((place) => place[axis]));
    const wraps = seams && Math.max(...xs) - Math.min(...xs) > (seams[1] - seams[0]) / 2;
    const [left, right] = wraps ? seams : [Math.min(...xs), Math.max(...xs)];
    const [top, bottom] = [Math.min(...ys), Math.max(...ys)];
    const [across, down] = [right - left || 1, bottom - top || 1];
    const width = Math.max(this.frame.clientWidth, 200);
    const height = Math.round(Math.min(Math.max(down / across, 0.72) * width, 1.1 * width, this.tallest));
    const margin = Math.min(0.06 * width, 34);
    const scale = Math.min((width - (wraps ? 0 : 2 * margin)) / across, (height - 2 * margin) / down);
    const shift = [(width - scale * (left + right)) / 2, (height - scale * (top + bottom)) / 2];
    Object.assign(this, { width, height, fit: d3.zoomIdentity.translate(...shift).scale(scale) });
    for (const svg of this.frame.querySelectorAll("svg")) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.zoom.translateExtent([[0, 0], [width, height]]);
    this.project();
  }

  project() {
    this.transform = this.view.translate(this.fit.x, this.fit.y).scale(this.fit.k);
    this.nodes = this.map.nodes.map((place) => this.transform.apply(place));
    this.hubs = this.map.hubs.map((place) => this.transform.apply(place));
    this.frame.classList.toggle("zoomed", this.view.k > 1);
    this.frame.querySelector(".ground g").setAttribute("transform", this.transform);
  }

  // A line goes the short way round the globe: across the seam, it leaves by one edge and returns by the other.
  segments(from, to) {
    const turn = this.map.seams ? (this.map.seams[1] - this.map.seams[0]) * this.transform.k : Infinity;
    if (Math.abs(from[0] - to[0]) <= turn / 2) return [[from, to]];
    const around = Math.sign(from[0] - to[0]) * turn;
    return [[from, [to[0] + around, to[1]]], [[from[0] - around, from[1]], to]];
  }

  show(scene) {
    const open = new Set(scene.open ?? this.map.hubs.keys());
    const wereOpen = new Set(scene.wereOpen ?? open);
    const kindOf = (hub) => (open.has(hub) ? (wereOpen.has(hub) ? "hub" : "opens") : "closes");
    const sites = [...new Set([...open, ...wereOpen])].map((hub) => ({ hub, kind: kindOf(hub) }));
    this.sites = sites.sort((a, b) => scene.loads[b.hub] - scene.loads[a.hub]);
    this.homes = new Set(sites.map(({ hub }) => this.map.homes[hub]));
    this.scene = scene;
    this.draw();
  }

  draw() {
    const { before, after, moved, links } = this.scene;
    const inView = ([x, y]) => x >= 0 && x <= this.width && y >= 0 && y <= this.height;
    const marked = (nodes) => nodes.filter((node) => inView(this.nodes[node]));
    const changed = new Set(moved);
    const staying = [...after.keys()].filter((node) => !changed.has(node) && !this.homes.has(node));
    const spokes = (nodes, hubs) => nodes.flatMap((node) => this.segments(this.nodes[node], this.hubs[hubs[node]]));
    // Where there are links they are the subject, so the moves are drawn lightly and without their old spokes.
    const lines = { spokes: spokes(staying, after), old: links ? [] : spokes(moved, before), new: spokes(moved, after) };
    const isFixed = !this.scene.open;
    const [dots, movers] = [marked(staying), marked(moved).filter((node) => isFixed || !this.homes.has(node))];

    // Marks shrink as they grow in number.
    const room = (marks) => Math.min(Math.sqrt((this.width * this.height) / (marks.length + 1)) / 60, 1);
    const size = Math.max((links ? 4.5 : 7) * room(movers), links ? 2.5 : 3);
    this.svg.style("--dot", Math.max(5.5 * room(dots), 2.2)).style("--spoke", Math.max(room(dots), 0.35));
    this.svg.style("--move", Math.max(Math.min(room(movers) ** 2, Math.sqrt(8 / moved.length), links ? 0.4 : 1), links ? 0.15 : 0.3));

    const text = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
    const stroke = (segments) => segments.map(([from, to]) => `M${text(from)}L${text(to)}`).join("");
    const fill = (name, path) => this.svg.select(`.${name}`).attr("d", path);
    const stamp = (spots, shape) => spots.map((spot) => `M${text(spot)}${shape}`).join("");
    for (const [name, segments] of Object.entries(lines)) fill(name, stroke(segments));
    fill("dots", stamp(dots.map((node) => this.nodes[node]), "h0"));
    const diamond = `m0 ${-size}l${size} ${size} ${-size} ${size} ${-size} ${-size}z`;
    fill("movers", stamp(movers.map((node) => this.nodes[node]), diamond));
    for (const [name, kind] of [["hubs", "hub"], ["opened", "opens"], ["closed", "closes"]]) {
      const sites = this.sites.filter((site) => site.kind === kind);
      fill(name, stamp(sites.map(({ hub }) => this.hubs[hub]), "m-6 -6h12v12h-12z"));
    }
    this.svg
      .select(".links")
      .selectAll("path")
      .data(links ?? [])
      .join("path")
      .attr("d", ([from, to]) => stroke(this.segments(this.hubs[from], this.hubs[to])))
      .attr("stroke-width", ([, , width]) => width);
    this.name(lines, dots, movers, size);
    this.point(null);
  }

  // Names the hubs from the busiest down, then the nodes that move, then the others if they are few.
  name(lines, dots, movers, size) {
    const crowding = new Crowding(this.width, this.height);
    const area = this.width * this.height;
    const loud = movers.length <= area / (this.scene.links ? 12000 : 3000) ? movers : [];
    const quiet = movers.length + dots.length <= area / 4500 ? dots : [];
    crowding.take([this.width - 25, 44], [20, 40], Crowding.NAME); // The zoom buttons.
    for (const { hub } of this.sites) crowding.take(this.hubs[hub], [5, 5], Crowding.MARK);
    for (const node of loud) crowding.take(this.nodes[node], [size - 2, size - 2], Crowding.MARK);
    for (const node of quiet) crowding.take(this.nodes[node], [1, 1], Crowding.MARK);
    if (quiet.length) for (const line of lines.spokes) crowding.takeLine(line, 1);
    for (const [from, to, width] of this.scene.links ?? []) {
      if (width > 2) crowding.takeLine([this.hubs[from], this.hubs[to]], 3 * width);
    }
    if (loud.length) for (const line of [...lines.old, ...lines.new]) crowding.takeLine(line, 3);

    const mayCover = this.sites.length <= area / 10000;
    const ofHub = ({ hub, kind }, rank) => {
      const must = rank === 0 || mayCover;
      return { name: this.names.hubs[hub], spot: this.hubs[hub], kind, distance: 9, isHub: true, must };
    };
    const ofNode = (kind, distance) => (node) => ({ name: this.names.nodes[node], spot: this.nodes[node], kind, distance });
    const wanted = [...this.sites.map(ofHub), ...loud.map(ofNode("mover", size + 2)), ...quiet.map(ofNode("node", 5))];
    this.svg
      .select(".labels")
      .selectAll("text")
      .data(wanted.map((label) => placeLabel(crowding, label)).filter(Boolean))
      .join("text")
      .attr("class", (label) => label.kind)
      .attr("x", (label) => label.centre[0])
      .attr("y", (label) => label.centre[1])
      .style("font", (label) => `${FONTS[label.kind]} ${FAMILY}`)
      .text((label) => label.text);
  }

  // Names the hub or the node nearest to the pointer.
  point(pointer) {
    const spots = [...this.sites.map(({ hub }) => this.hubs[hub]), ...this.nodes];
    const distance = (at) => Math.hypot(spots[at][0] - pointer[0], spots[at][1] - pointer[1]);
    const nearest = pointer && d3.least(spots.keys(), distance);
    const tip = this.frame.querySelector(".tip");
    tip.hidden = !pointer || distance(nearest) > 18;
    this.svg.select(".pointed").style("display", tip.hidden ? null : "inline");
    if (tip.hidden) return;
    const [x, y] = spots[nearest];
    const [name, about] = this.describe(nearest);
    this.svg.select(".pointed").attr("cx", x).attr("cy", y);
    tip.replaceChildren(element("b", {}, name), about);
    tip.style.left = "0";
    tip.style.left = `${Math.max(4, Math.min(x - tip.offsetWidth / 2, this.width - tip.offsetWidth - 4))}px`;
    tip.style.top = `${y > tip.offsetHeight + 16 ? y - tip.offsetHeight - 12 : y + 14}px`;
  }

  describe(at) {
    const { before, after } = this.scene;
    const { hubs, nodes } = this.names;
    if (at < this.sites.length) {
      const { hub, kind } = this.sites[at];
      const served = count(after.filter((each) => each === hub).length, "node");
      return [hubs[hub], { hub: `Hub of ${served}`, opens: `Opens, for ${served}`, closes: "Closes" }[kind]];
    }
    const node = at - this.sites.length;
    const [from, to] = [hubs[before[node]], hubs[after[node]]];
    return [nodes[node], before[node] === after[node] ? `Stays with ${to}` : `Moves from ${from} to ${to}`];
  }
}

function mapNote({ schematic, homes }) {
  if (schematic) return "The network has no coordinates, so this layout is not to scale.";
  return homes.includes(null) ? "A hub that is not a node is drawn amid its nearest nodes." : "";
}

function hubChanges(opened, closed) {
  const changes = [["Opens", opened], ["Closes", closed]];
  return sentences(...changes.map(([verb, hubs]) => hubs.length > 0 && `${verb}: ${listed(hubs, 8)}.`));
}
