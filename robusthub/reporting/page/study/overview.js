// The parts that set all the cases side by side.

const [base] = content.cases;
const answered = content.cases.filter((each) => each.map);
const PARTS = ["collection", "transfer", "distribution", "opening", "overflow"];
const VERDICTS = { infeasible: "Impossible", failed: "No answer", skipped: "Not solved" };

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const orBlank = (write, value) => (value === null || value === undefined ? "" : write(value));
const signed = (change) => `${change > 0 ? "+" : change < 0 ? "−" : ""}${percent(Math.abs(Number(change)))}`;
const tagged = (text, tags) => element("span", {}, text, ...tags.filter(Boolean).map((tag) => element("span", { class: "tag" }, tag)));
const isSaving = (each, change) => change < 0 && each.fits && !each.whatIf;

function changeCell(each, change) {
  if (each === base || change === null || change === undefined) return "";
  return element("span", { class: isSaving(each, change) ? "gain" : "" }, signed(change));
}

function showCases() {
  const hasSet = answered.some((each) => each.cost !== each.nominal_cost);
  const criteria = new Set(answered.map((each) => (each.criterion === "mean" ? "Mean cost" : "Worst case")));
  const name = (each) => {
    const isUnproven = each.map && !["optimal", "given"].includes(each.status);
    const tags = [each === base && "the base", each.whatIf && "a what-if", each.fits === false && "▲ breaks a limit"];
    return tagged(each.name, [...tags, isUnproven && "not proven"]);
  };
  const columns = [
    ["Case", "", name],
    ["Hubs", "minor", (each) => listed(each.hubs, 8)],
    ["Cost at the forecast", "number", (each) => orBlank(amount, each.nominal_cost) || (VERDICTS[each.status] ?? each.status)],
    ["Against the base", "number", (each) => changeCell(each, each.change_pct)],
    hasSet && [[...criteria].join(" or "), "number minor", (each) => orBlank(amount, each.cost)],
    ["Nodes moved", "number", (each) => (each === base ? "" : orBlank((moved) => moved.toLocaleString("en-US"), each.moved))],
  ];
  const isBest = (each) => each.best && isSaving(each, each.change_pct);
  tabulate(byId("cases"), columns, content.cases, (at) => (isBest(content.cases[at]) ? "strong" : ""));
  say("cases-note", costsIn);
  const noted = content.cases.filter((each) => each.note);
  byId("case-notes").append(...noted.map(({ name, note }) => element("p", { class: "alert" }, element("b", {}, `${name}: `), note)));
}

function showParts() {
  const parts = PARTS.filter((part) => answered.some((each) => each[part] > 0));
  const most = Math.max(...answered.map((each) => each.nominal_cost)) || 1;
  const piece = (each, part) => element("i", { class: `part-${part}`, style: `width:${(100 * each[part]) / most}%` });
  const columns = [
    ["Case", "", (each) => each.name],
    ["", "", (each) => element("span", { class: "bar" }, ...parts.map((part) => piece(each, part)))],
    ...parts.map((part) => [capitalised(part), "number part", (each) => amount(each[part])]),
    ["Total", "number", (each) => amount(each.nominal_cost)],
  ];
  tabulate(byId("parts"), columns, answered);
  const key = (part) => element("li", {}, element("span", { class: "bar" }, element("i", { class: `part-${part}` })), part);
  byId("part-keys").append(...parts.map(key));
  say("parts-note", "At the forecast. Collection is from a node to its hub, transfer between hubs, and distribution from a hub to a node.");
}

function showVehicles() {
  const areWhole = answered.every((each) => Number.isInteger(each.vehicles));
  const change = (each) => base.map && excess(each.cost_in_vehicles, base.cost_in_vehicles);
  const columns = [
    ["Case", "", (each) => each.name],
    ["Vehicles", "number minor", (each) => (areWhole ? each.vehicles.toLocaleString("en-US") : amount(each.vehicles))],
    ["Mean fill", "number", (each) => orBlank(percent, each.fill_pct)],
    ["Cost in vehicles", "number", (each) => amount(each.cost_in_vehicles)],
    ["Against the base", "number", (each) => (each.whatIf ? "" : changeCell(each, change(each)))],
  ];
  tabulate(byId("vehicles"), columns, answered);
  say("vehicles-note", "Each leg's load is rounded up to whole vehicles. The allocations were not chosen for that cost.");
  byId("in-vehicles").hidden = false;
}

const movedNodes = ({ before, after }) => [...after.keys()].filter((node) => before[node] !== after[node]);

// Adds a map of each case, and gives the function that draws them. Links have one scale on all.
function addMaps() {
  const heaviest = answered.flatMap(({ map }) => map.links).reduce((most, [, , load]) => Math.max(most, load), 0);
  const maps = answered.map(({ name, hubs, map, nominal_cost: cost }) => {
    const frame = element("div", { class: "map" });
    const opened = hubs.filter((_, hub) => !map.wereOpen.includes(hub));
    const about = sentences(`${count(hubs.length, "hub")}, at a cost of ${money(cost)}.`, hubChanges(opened, map.closed));
    byId("maps").append(element("section", {}, element("h3", {}, name), element("p", { class: "note" }, about), frame));
    return new NetworkMap(frame, { ...map, ...content.outlines[map.outlines] }, map.names, 420);
  });
  const scale = heaviest > 0 && `The widest link carries ${sentences(amount(heaviest), content.units.demand)}, both ways together.`;
  const layouts = new Set(answered.map(({ map }) => mapNote(map)));
  say("map-note", sentences(base.map && "Hubs and nodes are marked against the base.", scale, ...layouts));
  const mostLinks = Math.max(...answered.map(({ map }) => map.links.length));
  return () =>
    answered.forEach(({ map, hubs, loads }, at) => {
      maps[at].resize();
      const widest = Math.min(maps[at].width / 45, 60 / Math.sqrt(mostLinks));
      maps[at].show({
        ...map,
        moved: movedNodes(map),
        open: [...hubs.keys()],
        loads: map.names.hubs.map((_, hub) => (hub < hubs.length ? loads[hub].through : 0)),
        links: map.links.map(([from, to, load]) => [from, to, Math.max((widest * load) / heaviest, 0.5)]),
      });
    });
}

function showHistory({ periods, totals, forecast, costs }) {
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const range = `${amount(Math.min(...totals))} to ${amount(Math.max(...totals))}`;
  const recent = `The last ${count(periods.length, "period")} had ${amount(mean(totals))} on average, and from ${range}.`;
  say("history-note", sentences(`The forecast's total demand is ${amount(forecast)}.`, recent, demandIn, "The table costs each case in those periods."));
  const costsOf = (each) => costs[content.cases.indexOf(each)];
  const cheaper = (each) => costsOf(each).filter((cost, at) => excess(cost, costs[0][at]) < 0).length;
  const columns = [
    ["Case", "", (each) => each.name],
    ["At the forecast", "number minor", (each) => amount(each.nominal_cost)],
    ["Mean cost", "number", (each) => amount(mean(costsOf(each)))],
    ["Highest", "number minor", (each) => amount(Math.max(...costsOf(each)))],
    costs[0] && ["Cheaper than the base in", "number", (each) => (each === base || each.whatIf ? "" : `${cheaper(each)} of ${periods.length}`)],
  ];
  tabulate(byId("outcomes"), columns, answered.filter(costsOf));
  byId("history").hidden = false;
}

function drawHistory({ periods, totals, forecast }) {
  drawPeriods(periods, [{ name: "Demand", came: totals, planned: totals.map(() => forecast) }], "as forecast");
}
