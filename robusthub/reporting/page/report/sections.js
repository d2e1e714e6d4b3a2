// The tables and the sentences beside them.

function showCosts({ plans, worst, gap1, gap2 }) {
  const named = [["Nominal", plans.nominal], ["Robust", plans.robust], ["Today's", plans.today]].filter(([, plan]) => plan);
  const row = (name, cost, kind) => ({ kind, cells: [name, amount(cost[0]), amount(worst(cost))] });
  const rows = named.flatMap(([name, { cost, parts = {} }]) => [
    row(name, cost, name === "Robust" ? "strong" : ""),
    ...Object.entries(parts).map(([part, share]) => row(part, share, "part")),
  ]);
  const columns = [["Allocation"], ["Cost at the forecast", "number"], [isMean ? "Mean cost" : "Worst case", "number"]];
  fillTable(byId("costs"), columns, rows.map(({ cells }) => cells), (at) => rows[at].kind);
  say("gap1", percent(gap1));
  say("gap2", percent(gap2));
  say("gap-note", breaksALimit(plans.nominal, worst) ? "▲ The nominal allocation can overload a hub, which Gap2 ignores." : "");
  const breach = hasToday && breaksALimit(plans.today, worst) && "▲ Today's allocation does not keep within the capacities.";
  say("costs-note", sentences(costsIn, breach));
  if (!hasToday) return;
  showSaving("saving", plans.robust.cost[0], plans.today.cost[0], "at the forecast");
  showSaving("worst-saving", worst(plans.robust.cost), worst(plans.today.cost), isMean ? "on average" : "at its worst");
}

function showSaving(id, robust, today, when) {
  const change = excess(robust, today);
  const way = change > 0 ? "more" : "less";
  say(id, change ? `${percent(Math.abs(change))} ${way}` : "The same");
  byId(id).className = change < 0 ? "gain" : "";
  const difference = change ? `${money(Math.abs(robust - today))} ${way} than` : "as much as";
  say(`${id}-note`, `The robust allocation costs ${difference} today's ${when}.`);
}

// The heading does not follow the controls, so the page says when they are elsewhere.
function showElsewhere({ path, budget }, baseline) {
  const view = (at, { p }, against) => {
    const norm = path.own ? "" : ` and p = ${normText(p)}`;
    const other = baseline === FIRST_VIEW.baseline ? "" : `, against ${against === "today" ? "today's" : "the nominal"} allocation`;
    return `a budget of ${budgetText(at)}${norm}${other}`;
  };
  const [above, below] = [view(ownPath.budget, ownPath, FIRST_VIEW.baseline), view(budget, path, baseline)];
  say("elsewhere", above === below ? "" : `The finding is for ${above}. The rest is for ${below}.`);
}

function showBudget({ path, budget, range, premium }, asked, complaint) {
  const raise = `At a budget of ${budgetText(budget)}, the worst case adds ${percent(premium)} to the nominal allocation's cost.`;
  const marks = path.changes.length > 0 && "The marks are where the best allocation changes.";
  const reason = path.noFrontier ?? "This set has no frontier";
  const held = `${reason}, so the slider has a grid of ${count(path.stops.length, "budget")}.`;
  const grid = path.grid && (path.constant ? "The mean cost has no frontier: it is the same at every budget." : held);
  const norm = content.paths.length > 1 && `At p\u00a0=\u00a01 the ${DRIVER}s share the budget; at p\u00a0=\u00a0∞ each has all of it.`;
  say("budget-note", sentences(!isMean && Number.isFinite(premium) && raise, grid, marks, norm));

  const alerts = [complaint];
  const last = path.stops.at(-1);
  if (path.exhausted && !path.grid && budget === last) {
    alerts.push(`No allocation keeps within the capacities past a budget of ${budgetText(last)}.`);
  }
  if (budgetText(asked) !== budgetText(budget)) {
    alerts.push(`This page does not hold a budget of ${budgetText(asked)}. It shows the nearest, ${budgetText(budget)}.`);
  }
  if (range.status !== "optimal") alerts.push(`Not proven here: an allocation may cost up to ${percent(100 * range.gap)} less.`);
  say("alert", sentences(...alerts));
}

function showMoves({ before, after, moved, open = [], wereOpen = [] }, baseline) {
  const { nodes, hubs } = content;
  const rows = moved.map((node) => [nodes[node], hubs[before[node]], hubs[after[node]]]);
  const from = baseline === "today" ? "Today's hub" : "Nominal hub";
  fillTable(byId("moves"), [["Node"], [from], ["Robust hub"]], rows);
  const verdict = moved.length ? `${count(moved.length, "node")} with another hub` : "No node has another hub";
  const against = `${verdict} than in ${baseline === "today" ? "today's" : "the nominal"} allocation.`;
  const only = (some, others) => some.filter((hub) => !others.includes(hub)).map((hub) => hubs[hub]);
  say("moves-note", sentences(against, hubChanges(only(open, wereOpen), only(wereOpen, open))));
  for (const word of document.querySelectorAll(".baseline")) word.textContent = BASELINES[baseline];
}

// Who moves at the next mark of the slider.
function showNextChange({ path, budget }) {
  const range = rangeAt({ ranges: path.ranges }, budget);
  const [plan, later] = [path.plans[range.robust], path.ranges.slice(path.ranges.indexOf(range) + 1)];
  const at = later.findIndex(({ robust }) => !isSame(path.plans[robust], plan));
  if (path.constant) return say("next-note", "Nothing changes at any budget.");
  if (at < 0) {
    const isProven = [range, ...later].every(({ status }) => status === "optimal");
    const verdict = isProven && !path.grid ? "Nothing more changes" : "No further change was found";
    return say("next-note", `${verdict} up to a budget of ${budgetText(path.stops.at(-1))}.`);
  }
  const { after, moved } = movesBetween(plan, path.plans[later[at].robust]);
  const named = moved.slice(0, 3).map((node) => `${content.nodes[node]} to ${content.hubs[after[node]]}`);
  const more = moved.length > 3 ? `, and ${moved.length - 3} more` : "";
  const when = path.grid ? `by a budget of ${budgetText(later[at].end)}` : `at ${budgetText((later[at - 1] ?? range).end)}`;
  const isProven = [range, ...later.slice(0, at + 1)].every(({ status }) => status === "optimal");
  say("next-note", `The next change${isProven ? "" : " found"}, ${when}: ${named.join(", ")}${more}.`);
}

function showLanes({ range, worst, reachesNegative }) {
  const lanes = range.lanes.filter((lane) => worst(lane.extra) > 0);
  const rows = lanes.map(({ ends, names, demand, extra, share }) => [
    fromTo(...(names ?? ends.map((node) => content.nodes[node]))),
    ...[demand[0], worst(demand), worst(extra)].map(amount),
    percent(share),
  ]);
  const [kind, usual, highest] = content.movesCosts ? ["Leg", "Unit cost", "Worst unit cost"] : ["Lane", "Forecast", "Worst demand"];
  say("drivers", `${kind}s that drive the risk`);
  const figures = [[usual, "number minor"], [highest, "number minor"], ["Extra cost", "number"], ["Share", "number"]];
  fillTable(byId("lanes"), [[kind], ...figures], rows);
  const share = percent(lanes.reduce((sum, lane) => sum + lane.share, 0));
  const some = `${count(lanes.length, DRIVER)} with ${share} of what the worst case adds to the robust allocation's cost of transport.`;
  const none = "None: on average, transport costs what it does at the forecast.";
  say("lanes-note", lanes.length ? sentences(some, range.someFall && "Other lanes fall, and take some of it back.") : isMean ? none : "At this budget, the worst case is the forecast.");
  const negative = "The worst-case demand is negative on some lanes, so the worst case is on the safe side.";
  say("negative-note", reachesNegative ? negative : "");
}

function showBacktest({ periods, columns, rows, method, findings }) {
  const headings = { name: "Allocation", mean: "Mean cost", p95: "95th percentile", max: "Highest", cost: "Promise" };
  Object.assign(headings, { exceeded: "Periods above the promise", overloaded: "Overloaded", infeasible: "Infeasible" });
  headings.overflow_cost = "Mean overflow cost";
  const kind = (name) => (name === "name" ? "" : ["p95", "max", "cost"].includes(name) ? "number minor" : "number");
  fillTable(byId("outcomes"), columns.map((name) => [headings[name] ?? name, kind(name)]), rows);
  const scope = `The cost in each of ${count(periods.length, "period")}. It does not follow the slider.`;
  say("verdict", findings.join(" "));
  say("backtest-note", sentences(scope, ...method, costsIn));
  byId("backtest").hidden = false;
}

function drawBacktest({ periods, series }) {
  drawPeriods(periods, series.map(({ name, costs, promises }) => ({ name, came: costs, planned: promises })), "as promised");
}

// What no control changes.
function showFixedParts() {
  const { paths, map, capacities } = content;
  const proofs = [...new Set(paths.map((path) => path.proof))].map((proof) => {
    const norms = paths.filter((path) => path.p && path.proof === proof).map((path) => normText(path.p));
    return [norms.length ? `p = ${norms.join(", ")}. ` : "", proof];
  });
  const robust = isMean
    ? "has the least mean cost, with the overflow that the spread of demand can bring."
    : "has the cheapest worst case among all that the budget admits. What lies outside that set can cost more.";
  showFoot([...proofs, ["", sentences(content.leftOut, `The nominal allocation is the cheapest for the forecast. The robust one ${robust}`)]]);
  for (const word of document.querySelectorAll(".criterion")) word.textContent = CRITERION;
  for (const key of document.querySelectorAll(".free")) key.hidden = !content.free;
  byId("savings").hidden = !hasToday;
  byId("limit-key").hidden = !capacities.some(isLimited);
  say("map-note", mapNote(map));
}
