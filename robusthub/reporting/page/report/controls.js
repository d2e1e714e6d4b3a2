// The slider and its neighbours. The slider's value is a position in the course's list of stops.

// Where a budget lies along the slider, from 0 to 1.
function along({ stops }, budget) {
  const above = d3.bisectLeft(stops, budget);
  if (above === 0) return 0;
  return (above - (stops[above] - budget) / (stops[above] - stops[above - 1])) / (stops.length - 1);
}

function drawTrack(course) {
  const left = (budget) => ({ style: `left:${100 * along(course, budget)}%` });
  const width = byId("ruler").clientWidth;
  const wanted = course.grid ? [0, ...course.stops.toReversed()] : budgetAxis(course, width).ticks;
  const ticks = spaced(wanted, (tick) => width * along(course, tick), tickText);
  byId("slider").max = course.stops.length - 1;
  byId("marks").replaceChildren(...course.changes.map((budget) => element("i", left(budget))));
  byId("ruler").replaceChildren(...ticks.map((tick) => element("span", left(tick), tickText(tick))));
}

// The first stop past the next change, or the last stop before the previous one.
function acrossChange(course, budget, forward) {
  const plan = (at) => course.plans[stageAt(course, at).robust];
  const current = plan(budget);
  const stops = course.stops.filter((stop) => (forward ? stop > budget : stop < budget));
  return (forward ? stops : stops.reverse()).find((stop) => !isSame(plan(stop), current));
}

function showControls({ course, budget }, baseline) {
  const text = budgetText(budget);
  byId("budget").value = text;
  byId("slider").value = Math.round(along(course, budget) * (course.stops.length - 1));
  byId("slider").setAttribute("aria-valuetext", text);
  byId("previous").setAttribute("aria-disabled", acrossChange(course, budget, false) === undefined);
  byId("next").setAttribute("aria-disabled", acrossChange(course, budget, true) === undefined);
  for (const radio of document.querySelectorAll(".choice input")) {
    radio.checked = [String(course.p), baseline].includes(radio.value);
  }
}

// A row of radio buttons from pairs of a value and its text. One alone is no choice, and is not shown.
function offer(id, caption, options, choose) {
  const radios = options.map(([value, text]) =>
    element("label", {}, element("input", { type: "radio", name: id, value }), element("span", {}, text)),
  );
  byId(id).replaceChildren(element("b", {}, `${caption}\u00a0`), ...radios);
  byId(id).hidden = options.length < 2;
  byId(id).addEventListener("change", (event) => choose(event.target.value));
}

function download(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
