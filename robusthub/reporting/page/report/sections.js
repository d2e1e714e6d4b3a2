// The tables and the sentences beside them.

const COUNTED = { outgoing: "starts", incoming: "ends", both: "starts, plus that which ends," };

// Columns are pairs of a heading and its classes. "minor" ones give way on a narrow screen.
function fillTable(table, columns, rows, rowClass = () => "") {
  const cells = (tag, row) => row.map((cell, at) => element(tag, { class: columns[at][1] ?? "" }, cell));
  const head = element("thead", {}, element("tr", {}, ...cells("th", columns.map(([heading]) => heading))));
  const body = element("tbody", {}, ...rows.map((row, at) => element("tr", { class: rowClass(at) }, ...cells("td", row))));
  table.replaceChildren(head, body);
  table.hidden = rows.length === 0;
  return table;
}

function showCosts({ plans, worst, gap1, gap2 }) {
  const named = [["Nominal", plans.nominal], ["Robust", plans.robust], ["Today's", plans.today]];
  const rows = named.filter(([, plan]) => plan).map(([name, { cost }]) => [name, amount(cost[0]), amount(worst(cost))]);
  const columns = [["Allocation"], ["Cost at the forecast", "number"], ["Worst case", "number"]];
  fillTable(byId("costs"), columns, rows, (at) => (at === 1 ? "strong" : ""));
  say("gap1", percent(gap1));
  say("gap2", percent(gap2));
  const overloads = content.capacities.some((capacity, at) => {
    const loads = plans.nominal.loads[at];
    return capacity.protected && capacity.limits.some((limit, hub) => isOver(worst(loads[hub]), limit));
  });
  say("gap-note", overloads ? "▲ The nominal allocation can overload a hub, which Gap2 ignores." : "");
}

function showBudget({ course, budget, stage, premium }, asked) {
  const meaning = "The budget says how far demand may stray from the forecast.";
  const raise = `At ${budgetText(budget)}, it can raise the nominal allocation's cost by ${percent(premium)}.`;
  const marks = course.changes.length ? "The marks are where the best allocation changes." : "";
  const grid = course.grid ? `This set has no frontier, so the slider has a grid of ${count(course.stops.length, "budget")}.` : "";
  const norm = content.courses.length > 1 ? "At p\u00a0=\u00a01 a single lane strays; at p\u00a0=\u00a0∞ all do, in full." : "";
  const view = (at, { p }) => `a budget of ${budgetText(at)}${course.own ? "" : ` and p = ${normText(p)}`}`;
  const [above, below] = [view(ownCourse.budget, ownCourse), view(budget, course)];
  say("elsewhere", above === below ? "" : `The finding is for ${above}. The rest is for ${below}.`);
  say("budget-note", [meaning, Number.isFinite(premium) && raise, grid, marks, norm].filter(Boolean).join(" "));

  const alerts = [];
  const last = course.stops.at(-1);
  if (course.exhausted && !course.grid && budget === last) {
    alerts.push(`No allocation keeps within the capacities past a budget of ${budgetText(last)}.`);
  } else if (budgetText(asked) !== budgetText(budget)) {
    alerts.push(`This page does not hold a budget of ${budgetText(asked)}. It shows the nearest, ${budgetText(budget)}.`);
  }
  if (stage.status !== "optimal") alerts.push(`Not proven here: an allocation may cost up to ${percent(100 * stage.gap)} less.`);
  say("alert", alerts.join(" "));
}

function showMoves({ before, after, moved }, baseline) {
  const { nodes, hubs } = content;
  const rows = moved.map((node) => [nodes[node], hubs[before[node]], hubs[after[node]]]);
  const from = baseline === "today" ? "Today's hub" : "Nominal hub";
  fillTable(byId("moves"), [["Node"], [from], ["Robust hub"]], rows);
  const verdict = moved.length ? `${count(moved.length, "node")} with another hub` : "No node has another hub";
  say("moves-note", `${verdict} than in ${baseline === "today" ? "today's" : "the nominal"} allocation.`);
  for (const word of document.querySelectorAll(".baseline")) word.textContent = BASELINES[baseline];
}

// Who moves at the next mark of the slider.
function showNextChange({ course, stage, plans }) {
  const later = course.stages.slice(course.stages.indexOf(stage) + 1);
  const at = later.findIndex(({ robust }) => !isSame(course.plans[robust], plans.robust));
  if (at < 0) return say("next-note", `Nothing more changes up to a budget of ${budgetText(course.stops.at(-1))}.`);
  const { after, moved } = movesBetween(plans.robust, course.plans[later[at].robust]);
  const named = moved.slice(0, 3).map((node) => `${content.nodes[node]} to ${content.hubs[after[node]]}`);
  const more = moved.length > 3 ? `, and ${moved.length - 3} more` : "";
  const when = course.grid ? `by a budget of ${budgetText(later[at].end)}` : `at ${budgetText((later[at - 1] ?? stage).end)}`;
  say("next-note", `The next change, ${when}: ${named.join(", ")}${more}.`);
}

function showLanes({ stage, worst, reachesNegative }) {
  const lanes = stage.lanes.filter((lane) => worst(lane.extra) > 0);
  const rows = lanes.map(({ ends, demand, extra, share }) => [
    ends.map((node) => content.nodes[node]).join(" → "),
    ...[demand[0], worst(demand), worst(extra)].map(amount),
    percent(share),
  ]);
  const figures = [["Forecast", "number minor"], ["Worst demand", "number minor"], ["Extra cost", "number"], ["Share", "number"]];
  fillTable(byId("lanes"), [["Lane"], ...figures], rows);
  const share = percent(lanes.reduce((sum, lane) => sum + lane.share, 0));
  const some = `${count(lanes.length, "lane")} with ${share} of what the worst case adds to the robust allocation's cost.`;
  say("lanes-note", lanes.length ? some : "At this budget, the worst case is the forecast.");
  const negative = "The worst-case demand is negative on some lanes, so the worst case is on the safe side.";
  say("negative-note", reachesNegative ? negative : "");
}

const isOver = (load, limit) => limit !== null && excess(load, limit) > 0;

function loadBar(load, worstLoad, limit, full) {
  const share = (value) => `${(100 * value) / full}%`;
  const parts = [element("i", { class: "forecast", style: `width:${share(load)}` })];
  if (worstLoad > load) parts.push(element("i", { class: "growth", style: `width:${share(worstLoad - load)}` }));
  if (limit !== null && limit <= full) parts.push(element("i", { class: "limit", style: `left:${share(limit)}` }));
  return element("span", { class: "bar" }, ...parts);
}

function loadUse(load, limit) {
  if (limit === null) return "";
  const use = percent(load && (100 * load) / limit);
  return isOver(load, limit) ? element("span", { class: "over" }, `▲ ${use}`) : use;
}

// The load that fills a bar. It is the same at every budget, so that the bars grow with the slider.
function fullLoad(course, which) {
  let most = 0;
  for (const stage of course.stages) {
    const { plans, worst } = figuresAt(course, stage.end, stage);
    for (const plan of Object.values(plans).filter(Boolean)) most = Math.max(most, ...plan.loads[which].map(worst));
  }
  return Math.max(most, ...content.capacities[which].limits.filter((limit) => limit < 3 * most)) || 1;
}

function showLoads({ course, plans, worst }, baseline) {
  const parts = content.capacities.flatMap(({ limits, counts, protected: held }, which) => {
    const limited = limits.some((limit) => limit !== null);
    const full = fullLoad(course, which);
    const rows = limits.flatMap((limit, hub) =>
      ["robust", baseline].map((name) => {
        const load = plans[name].loads[which][hub];
        const first = name === "robust" ? content.hubs[hub] : limit === null ? "" : `of ${amount(limit)}`;
        const figures = [amount(load[0]), amount(worst(load)), ...(limited ? [loadUse(worst(load), limit)] : [])];
        return [first, BASELINES[name] ?? name, loadBar(load[0], worst(load), limit, full), ...figures];
      }),
    );
    const columns = [[limited ? "Hub, capacity" : "Hub"], ["Allocation"], [""], ["Forecast", "number minor"]];
    columns.push(["Worst load", limited ? "number minor" : "number"], ...(limited ? [["Worst use", "number"]] : []));
    const table = fillTable(element("table", { class: "loads" }), columns, rows, (at) => (at % 2 ? "other" : "robust"));
    const promise = `The robust allocation keeps within each capacity ${held ? "for every demand in the set" : "at the forecast"}.`;
    const note = `A hub's load is the demand that ${COUNTED[counts]} at its nodes. ${limited ? `${promise} ▲ marks an overload.` : ""}`;
    return [element("p", { class: "note" }, note), element("div", { class: "scroll" }, table)];
  });
  byId("loads").replaceChildren(...parts);
}

function showBacktest({ periods, columns, rows, method, findings }) {
  const headings = { name: "Allocation", mean: "Mean cost", p95: "95th percentile", max: "Highest", cost: "Promise" };
  Object.assign(headings, { exceeded: "Periods above the promise", overloaded: "Overloaded", infeasible: "Infeasible" });
  const kind = (name) => (name === "name" ? "" : ["p95", "max", "cost"].includes(name) ? "number minor" : "number");
  fillTable(byId("outcomes"), columns.map((name) => [headings[name] ?? name, kind(name)]), rows);
  const scope = `The cost in each of ${count(periods.length, "period")}. It does not follow the slider.`;
  say("verdict", findings.join(" "));
  say("backtest-note", [scope, ...method].join(" "));
  byId("backtest").hidden = false;
}

function showFoot() {
  const { inputs, courses, map, capacities } = content;
  byId("inputs").append(...inputs.flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, text)]));
  for (const proof of new Set(courses.map((course) => course.proof))) {
    const norms = courses.filter((course) => course.p && course.proof === proof).map((course) => normText(course.p));
    byId("proofs").append(element("p", {}, element("b", {}, norms.length ? `p = ${norms.join(", ")}. ` : ""), proof));
  }
  byId("credit").hidden = map.land === "";
  byId("limit-key").hidden = capacities.every(({ limits }) => limits.every((limit) => limit === null));
  const placed = map.homes.includes(null) ? "A hub that is not a node is drawn amid its nearest nodes." : "";
  say("map-note", map.schematic ? "The network has no coordinates, so this layout is not to scale." : placed);
}
