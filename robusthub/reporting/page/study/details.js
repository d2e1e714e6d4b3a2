// One case's moves, the loads of its hubs, and its legs.

// As many rows of a table of legs as the style sheet prints.
const PRINTED_LEGS = 12;
const LEG_COLUMNS = {
  load: ["Load", "number"],
  cost: ["Cost", "number"],
  worst_load: ["Worst load", "number minor"],
  vehicles: ["Vehicles", "number"],
  fill_pct: ["Fill", "number"],
  cost_in_vehicles: ["Cost in vehicles", "number minor"],
};

const note = (...parts) => element("p", { class: "note" }, sentences(...parts));
const scrolling = (table) => element("div", { class: "scroll tall", tabindex: 0 }, table);
const section = (heading, ...parts) => element("section", {}, element("h3", {}, heading), ...parts);

function movesOf(each) {
  const { before, after, names } = each.map;
  const rows = movedNodes(each.map).map((node) => [names.nodes[node], names.hubs[before[node]], names.hubs[after[node]]]);
  const table = fillTable(element("table", { class: "moves" }), [["Node"], ["Hub in the base"], ["Hub here"]], rows);
  const verdict = `${rows.length ? `${count(rows.length, "node")} with` : "No node has"} another hub than in the base.`;
  const reason = each === base ? "This is the base." : !base.map && "The base has no answer to compare with.";
  return section("Who moves", note(reason || verdict), scrolling(table));
}

// The hubs' rows come once for each capacity, or once if there is none.
function loadsOf({ hubs, loads, protected: held, criterion }) {
  const rowsOf = (which) => hubs.map((name, hub) => ({ name, ...loads[which * hubs.length + hub] }));
  const busiest = Math.max(...answered.flatMap((each) => each.loads.map((row) => row.through))) || 1;
  const handled = [
    ["Hub", "", (row) => row.name],
    ["Nodes", "number", (row) => row.nodes.toLocaleString("en-US")],
    ["", "", (row) => loadBar(row.through, row.through, null, busiest)],
    ["Outgoing", "number minor", (row) => amount(row.outgoing)],
    ["Incoming", "number minor", (row) => amount(row.incoming)],
    ["Through", "number", (row) => amount(row.through)],
  ];
  const table = tabulate(element("table", { class: "hub-loads" }), handled, rowsOf(0));
  const limits = held.flatMap((isProtected, which) => limitsOf(rowsOf(which), isProtected, criterion === "mean"));
  return section("Load on the hubs", note("Through is all that a hub handles, each unit once.", demandIn), scrolling(table), ...limits);
}

function limitsOf(rows, isProtected, isMean) {
  const limited = rows.filter((row) => Number.isFinite(row.capacity));
  const full = Math.max(...limited.flatMap((row) => [row.worst_load, row.capacity])) || 1;
  const isPriced = limited.some((row) => Number.isFinite(row.overflow));
  const isWorst = isProtected && !(isMean && isPriced) && limited.some((row) => row.worst_load > row.load);
  const held = (row) => (isWorst ? row.worst_load : row.load);
  const columns = [
    ["Hub", "", (row) => row.name],
    ["Capacity", "number", (row) => amount(row.capacity)],
    ["", "minor", (row) => loadBar(row.load, held(row), row.capacity, full)],
    [isWorst ? "Worst load" : "Load", isPriced ? "number minor" : "number", (row) => amount(held(row))],
    ["Use", "number", (row) => loadUse(held(row), row.capacity)],
    isPriced && [isMean && isProtected ? "Mean overflow" : "Overflow", "number", (row) => amount(row.overflow)],
    isPriced && ["Its cost", "number minor", (row) => amount(row.overflow_cost)],
  ];
  const when = isWorst ? "in that hub's worst case" : "at the forecast";
  const mark = isPriced ? "A hub may pass it at a price, and ▲ marks that." : "▲ marks an overload.";
  const about = note(`A capacity is on the demand that ${COUNTED[rows[0].counts]} at a hub's nodes, ${when}.`, mark);
  return limited.length ? [about, scrolling(tabulate(element("table", { class: "hub-loads limits" }), columns, limited))] : [];
}

function legsOf(noun, about, { columns, rows, total }) {
  const kindOf = (name) => (name === "cost" && columns.includes("vehicles") ? ["Cost", "number minor"] : LEG_COLUMNS[name]);
  const headings = [[capitalised(noun)], ...columns.map((name) => kindOf(name) ?? [name, "number minor"])];
  const cells = rows.map(([from, to, ...figures]) => [fromTo(from, to), ...figures]);
  const table = fillTable(element("table", { class: `legs ${noun}-legs` }), headings, cells);
  const cut = total > rows.length && `The workbook has those past the first ${rows.length.toLocaleString("en-US")}.`;
  const said = note(total ? `${count(total, noun)} ${about}, each direction apart, the busiest first.` : `No ${noun} carries demand.`, cut);
  if (rows.length > PRINTED_LEGS) said.append(element("span", { class: "on-paper" }, ` The first ${PRINTED_LEGS} are printed.`));
  return section(`${capitalised(noun)}s`, said, scrolling(table));
}

function detailsOf(each) {
  const legs = [legsOf("link", "between hubs", each.links), legsOf("spoke", "between nodes and their hubs", each.spokes)];
  return element(
    "div",
    { class: "case" },
    element("h2", {}, `In detail: ${each.name}`),
    element("div", { class: "columns pair" }, movesOf(each), loadsOf(each)),
    element("div", { class: `columns ${"vehicles" in each ? "stacked" : "even"}` }, ...legs),
  );
}

// The best case is chosen at first.
function showDetails() {
  const details = answered.map(detailsOf);
  const choose = (chosen) => details.forEach((each, at) => each.classList.toggle("chosen", at === Number(chosen)));
  byId("details").append(...details);
  offer("chooser", "Case", answered.map((each, at) => [at, each.name]), choose);
  const first = Math.max(answered.findIndex((each) => each.best), 0);
  byId("chooser").querySelectorAll("input")[first].checked = true;
  choose(first);
}
