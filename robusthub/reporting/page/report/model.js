// What holds at a budget. The allocations are all solved: a figure is its forecast plus a multiple of its growth.

const ownPath = content.paths.find((path) => path.own);
const hasToday = "today" in content.paths[0].ranges[0];
const BASELINES = { nominal: "nominal", today: "today's" };
const isMean = content.criterion === "mean";
const CRITERION = isMean ? "mean" : "worst case";
// What the set moves: the demand of lanes, or the unit costs of legs.
const DRIVER = content.movesCosts ? "leg" : "lane";
// The share by which two budgets may differ through rounding alone.
const SAME = 1e-11;

// The nearest budget that a path holds.
function admitted(path, budget) {
  if (path.grid) return d3.least(path.stops, (stop) => Math.abs(stop - budget));
  return Math.max(0, Math.min(budget, path.stops.at(-1)));
}

// A breakpoint belongs to the range below it. The finding's budget was solved by itself.
function rangeAt(path, budget) {
  if (path.finding?.end === budget) return path.finding;
  return path.ranges.find((range) => range.end >= budget * (1 - SAME));
}

function figuresAt(path, budget, range = rangeAt(path, budget)) {
  const multiple = path.lines ? budget : 1;
  const worst = ([forecast, growth]) => forecast + multiple * growth;
  const [nominal, robust, today] = [range.nominal, range.robust, range.today].map((at) => path.plans[at]);
  return {
    path,
    budget,
    range,
    worst,
    plans: { nominal, robust, today },
    gap1: excess(robust.cost[0], nominal.cost[0]),
    gap2: excess(worst(nominal.cost), worst(robust.cost)),
    premium: excess(worst(nominal.cost), nominal.cost[0]),
    reachesNegative: range.negativeFrom !== null && multiple > range.negativeFrom * (1 + SAME),
  };
}

// The position of each node's hub.
function hubsOf(plan) {
  const hubs = [...content.base];
  for (const [node, hub] of plan.differences) hubs[node] = hub;
  return hubs;
}

const hubsInUse = (plan) => [...new Set(hubsOf(plan))].sort((a, b) => a - b);
const isSame = (plan, other) => String(plan.differences) === String(other.differences);

function movesBetween(baseline, robust) {
  const [before, after] = [hubsOf(baseline), hubsOf(robust)];
  const moved = [...after.keys()].filter((node) => before[node] !== after[node]);
  const hubs = content.free ? { wereOpen: hubsInUse(baseline), open: hubsInUse(robust) } : {};
  return { before, after, moved, ...hubs, loads: robust.loads[0].map(([forecast]) => forecast) };
}

// The budget's scale, and as many round values on it as suit a width.
function budgetAxis(path, width) {
  const end = path.stops.at(-1) || 1;
  if (path.logStart === null) {
    const scale = d3.scaleLinear([0, end], [0, 1]);
    return { scale, ticks: scale.ticks(width / (40 + textWidth(tickText(end / 8)))) };
  }
  const ticks = [0];
  for (let power = Math.round(Math.log10(path.logStart)); Number(`1e${power}`) <= end; power++) {
    ticks.push(Number(`1e${power}`));
  }
  return { scale: d3.scaleSymlog([0, end], [0, 1]).constant(path.logStart), ticks };
}

function allocationFile(plan) {
  const rows = hubsOf(plan).map((hub, node) => `${content.cells.nodes[node]},${content.cells.hubs[hub]}\n`);
  const text = `node,hub\n${rows.join("")}`;
  // A spreadsheet needs the byte order mark to take more than ASCII for UTF-8.
  return new Blob([/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text], { type: "text/csv" });
}
