// Each hub's load, against each capacity.

const isLimited = ({ limits }) => limits.some((limit) => limit !== null);

// The load that a capacity's limit is on.
const heldLoad = (capacity, load, worst) => (capacity.protected && !(isMean && capacity.priced) ? worst(load) : load[0]);

// Whether an allocation breaks a hard limit. One with a price is paid for, not broken.
function breaksALimit(plan, worst) {
  const breaks = (capacity, at) => capacity.limits.some((limit, hub) => isOver(heldLoad(capacity, plan.loads[at][hub], worst), limit));
  return content.capacities.some((capacity, at) => !capacity.priced && breaks(capacity, at));
}

// The load that fills a bar. It is the same at every budget, so that the bars grow with the slider.
function fullLoad(path, which) {
  let most = 0;
  for (const range of [...path.ranges, path.finding].filter(Boolean)) {
    const { plans, worst } = figuresAt(path, range.end, range);
    for (const plan of Object.values(plans).filter(Boolean)) most = Math.max(most, ...plan.loads[which].map(worst));
  }
  return Math.max(most, ...content.capacities[which].limits.filter((limit) => limit < 3 * most)) || 1;
}

// The columns of figures, each with its heading, its classes and its cell. A phone keeps those that the limit is on.
function loadColumns(capacity, which, worst) {
  const limited = isLimited(capacity);
  const onForecast = limited && (!capacity.protected || (isMean && capacity.priced));
  const kind = (isKept) => (isKept ? "number" : "number minor");
  const overflow = (_, __, plan, hub) => amount(plan.overflows[which][hub]);
  return [
    ["Forecast", kind(onForecast && !capacity.priced), (load) => amount(load[0])],
    onForecast && ["Use", "number", (load, limit) => loadUse(load[0], limit)],
    ["Worst load", kind(!onForecast && !capacity.priced), (load) => amount(worst(load))],
    limited && ["Worst use", kind(!onForecast), (load, limit) => loadUse(worst(load), limit)],
    capacity.priced && [isMean && capacity.protected ? "Mean overflow" : "Overflow", "number", overflow],
  ].filter(Boolean);
}

function loadNote(capacity) {
  const where = capacity.protected ? "for every demand in the set" : "at the forecast";
  const hard = `The robust allocation keeps within each capacity ${where}. ▲ marks an overload.`;
  const charged = capacity.protected ? (isMean ? "on average" : "in each hub's own worst case") : "at the forecast";
  const priced = `A hub may pass its capacity, and ▲ marks that. Its overflow is paid for ${charged}.`;
  const rule = isLimited(capacity) && (capacity.priced ? priced : hard);
  return sentences(`A hub's load is the demand that ${COUNTED[capacity.counts]} at its nodes.`, rule, demandIn);
}

function showLoads({ path, plans, worst }, baseline) {
  const names = ["robust", baseline];
  const open = Object.fromEntries(names.map((name) => [name, content.free ? hubsInUse(plans[name]) : [...content.hubs.keys()]]));
  const hubs = [...content.hubs.keys()].filter((hub) => names.some((name) => open[name].includes(hub)));
  const parts = content.capacities.flatMap((capacity, which) => {
    const [figures, full] = [loadColumns(capacity, which, worst), fullLoad(path, which)];
    const rows = hubs.flatMap((hub) =>
      names.map((name) => {
        const [load, limit] = [plans[name].loads[which][hub], capacity.limits[hub]];
        const first = name === "robust" ? content.hubs[hub] : limit === null ? "" : `of\u00a0${amount(limit)}`;
        if (!open[name].includes(hub)) return [first, BASELINES[name] ?? name, "", ...figures.map(() => "closed")];
        const cells = figures.map(([, , cell]) => cell(load, limit, plans[name], hub));
        return [first, BASELINES[name] ?? name, loadBar(load[0], worst(load), limit, full), ...cells];
      }),
    );
    const limited = isLimited(capacity);
    const columns = [[limited ? "Hub, capacity" : "Hub"], ["Allocation"], [""], ...figures];
    const table = element("table", { class: limited ? "loads limited" : "loads" });
    fillTable(table, columns, rows, (at) => (at % 2 ? "other" : "robust"));
    return [element("p", { class: "note" }, loadNote(capacity)), element("div", { class: "scroll" }, table)];
  });
  byId("loads").replaceChildren(...parts);
}
