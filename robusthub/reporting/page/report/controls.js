// The slider and its neighbours. The slider's value is a position in the path's list of stops.

// Where a budget lies along the slider, from 0 to 1.
function along({ stops }, budget) {
  const above = d3.bisectLeft(stops, budget);
  if (above === 0) return 0;
  return (above - (stops[above] - budget) / (stops[above] - stops[above - 1])) / (stops.length - 1);
}

function drawTrack(path) {
  const left = (budget) => ({ style: `left:${100 * along(path, budget)}%` });
  const width = byId("ruler").clientWidth;
  const wanted = path.grid ? [0, ...path.stops.toReversed()] : budgetAxis(path, width).ticks;
  const ticks = spaced(wanted, (tick) => width * along(path, tick), tickText);
  byId("slider").max = path.stops.length - 1;
  byId("marks").replaceChildren(...path.changes.map((budget) => element("i", left(budget))));
  byId("ruler").replaceChildren(...ticks.map((tick) => element("span", left(tick), tickText(tick))));
}

// The first stop past the next change, or the last stop before the previous one.
function acrossChange(path, budget, forward) {
  const plan = (at) => path.plans[rangeAt({ ranges: path.ranges }, at).robust];
  const current = plan(budget);
  const stops = path.stops.filter((stop) => (forward ? stop > budget : stop < budget));
  return (forward ? stops : stops.reverse()).find((stop) => !isSame(plan(stop), current));
}

// The stop next to a budget, or the end if there is none.
function nextStop({ stops }, budget, forward) {
  return forward ? (stops.find((stop) => stop > budget) ?? stops.at(-1)) : (stops.findLast((stop) => stop < budget) ?? 0);
}

function showControls({ path, budget }, baseline) {
  const text = budgetText(budget);
  byId("budget").value = text;
  byId("slider").value = Math.round(along(path, budget) * (path.stops.length - 1));
  byId("slider").setAttribute("aria-valuetext", text);
  byId("previous").setAttribute("aria-disabled", acrossChange(path, budget, false) === undefined);
  byId("next").setAttribute("aria-disabled", acrossChange(path, budget, true) === undefined);
  for (const radio of document.querySelectorAll(".choice input")) {
    radio.checked = [String(path.p), baseline].includes(radio.value);
  }
}

function download(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
