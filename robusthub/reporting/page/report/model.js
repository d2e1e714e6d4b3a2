// What holds at a budget. The allocations are all solved: a figure is its forecast plus a multiple of its growth.

const content = JSON.parse(byId("content").textContent);
const ownCourse = content.courses.find((course) => course.own);
const hasToday = "today" in content.courses[0].stages[0];
const BASELINES = { nominal: "nominal", today: "today's" };
// Shares by which two costs, or two budgets, may differ through rounding alone.
const TIE = 4e-12;
const SAME = 1e-11;

function excess(cost, base) {
  return Math.abs(cost - base) <= TIE * base ? 0 : (100 * (cost - base)) / base;
}

// The nearest budget that a course holds.
function admitted(course, budget) {
  if (course.grid) return d3.least(course.stops, (stop) => Math.abs(stop - budget));
  return Math.max(0, Math.min(budget, course.stops.at(-1)));
}

// A breakpoint belongs to the stage below it.
function stageAt(course, budget) {
  return course.stages.find((stage) => stage.end >= budget * (1 - SAME));
}

function figuresAt(course, budget, stage = stageAt(course, budget)) {
  const multiple = course.grid ? 1 : budget;
  const worst = ([forecast, growth]) => forecast + multiple * growth;
  const [nominal, robust, today] = [stage.nominal, stage.robust, stage.today].map((at) => course.plans[at]);
  return {
    course,
    budget,
    stage,
    worst,
    plans: { nominal, robust, today },
    gap1: excess(robust.cost[0], nominal.cost[0]),
    gap2: excess(worst(nominal.cost), worst(robust.cost)),
    premium: excess(worst(nominal.cost), nominal.cost[0]),
    reachesNegative: stage.negativeFrom !== null && multiple > stage.negativeFrom * (1 + SAME),
  };
}

// The position of each node's hub.
function hubsOf(plan) {
  const hubs = [...content.base];
  for (const [node, hub] of plan.differences) hubs[node] = hub;
  return hubs;
}

const isSame = (plan, other) => String(plan.differences) === String(other.differences);

function movesBetween(baseline, robust) {
  const [before, after] = [hubsOf(baseline), hubsOf(robust)];
  return { before, after, moved: [...after.keys()].filter((node) => before[node] !== after[node]) };
}

// The budget's scale, and as many round values on it as suit a width.
function budgetAxis(course, width) {
  const end = course.stops.at(-1) || 1;
  if (course.logStart === null) {
    const scale = d3.scaleLinear([0, end], [0, 1]);
    return { scale, ticks: scale.ticks(width / (40 + textWidth(tickText(end / 8)))) };
  }
  const ticks = [0];
  for (let power = Math.round(Math.log10(course.logStart)); Number(`1e${power}`) <= end; power++) {
    ticks.push(Number(`1e${power}`));
  }
  return { scale: d3.scaleSymlog([0, end], [0, 1]).constant(course.logStart), ticks };
}

function allocationFile(plan) {
  const rows = hubsOf(plan).map((hub, node) => `${content.cells.nodes[node]},${content.cells.hubs[hub]}\n`);
  const text = `node,hub\n${rows.join("")}`;
  // A spreadsheet needs the byte order mark to take more than ASCII for UTF-8.
  return new Blob([/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text], { type: "text/csv" });
}
