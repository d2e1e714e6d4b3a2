// The page's state, its address, and what redraws when.

const courseOf = (p) => content.courses.find((course) => String(course.p) === p) ?? ownCourse;
const networkMap = new NetworkMap(content.map);
const state = { course: ownCourse, asked: ownCourse.budget, baseline: "nominal" };
// What is on the screen, so that only what changes is drawn again.
let shown = {};

function show(changes = {}) {
  const { course, asked, baseline } = Object.assign(state, changes);
  const figures = figuresAt(course, admitted(course, asked));
  if (course !== shown.course) {
    drawTrack(course);
    shown.markCurves = drawCurves(course);
  }
  if (figures.stage !== shown.stage || baseline !== shown.baseline) {
    const moves = movesBetween(figures.plans[baseline], figures.plans.robust);
    networkMap.show(moves);
    showMoves(moves, baseline);
    showNextChange(figures);
  }
  showControls(figures, baseline);
  showBudget(figures, asked);
  showCosts(figures);
  showLanes(figures);
  showLoads(figures, baseline);
  shown.markCurves(figures);
  Object.assign(shown, figures, { baseline });
}

// Shows a change, and puts it in the address. A notebook's frame has none.
function choose(changes) {
  show(changes);
  const address = new URLSearchParams({ budget: shown.budget });
  if (shown.course !== ownCourse) address.set("p", shown.course.p);
  if (shown.baseline !== "nominal") address.set("against", shown.baseline);
  if (window === window.top) history.replaceState(null, "", `#${address}`);
}

function fromAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const [course, budget] = [courseOf(address.get("p")), parseFloat(address.get("budget"))];
  const baseline = hasToday && address.get("against") === "today" ? "today" : "nominal";
  return { course, asked: Number.isFinite(budget) ? budget : course.budget, baseline };
}

function layOut() {
  shown = { width: document.body.clientWidth };
  networkMap.resize();
  if (content.backtest) drawBacktest(content.backtest);
  show();
}

function step(forward) {
  choose({ asked: acrossChange(shown.course, shown.budget, forward) ?? shown.budget });
}

const sliderBudget = () => ({ asked: shown.course.stops[byId("slider").value] });
byId("slider").oninput = () => show(sliderBudget());
byId("slider").onchange = () => choose(sliderBudget());
byId("budget").onchange = ({ target }) => choose(target.value === "" ? {} : { asked: target.valueAsNumber });
byId("previous").onclick = () => step(false);
byId("next").onclick = () => step(true);
byId("reset").onclick = () => choose({ course: ownCourse, asked: ownCourse.budget });
byId("save").onclick = () => {
  const norm = shown.course === ownCourse ? "" : `-p-${shown.course.p}`;
  download(allocationFile(shown.plans.robust), `allocation-budget-${budgetText(shown.budget)}${norm}.csv`);
};
const norms = content.courses.length > 1 ? content.courses.map(({ p }) => [p, normText(p)]) : [];
offer("norms", "p", norms, (p) => choose({ course: courseOf(p) }));
offer("baselines", "Against", hasToday ? Object.entries(BASELINES) : [], (baseline) => choose({ baseline }));
window.addEventListener("hashchange", () => show(fromAddress()));
window.addEventListener("resize", () => document.body.clientWidth !== shown.width && layOut());

showFoot();
if (content.backtest) showBacktest(content.backtest);
Object.assign(state, fromAddress());
layOut();

// In a notebook, the frame grows to hold the page.
if (window.frameElement) {
  const fit = () => (window.frameElement.style.height = `${document.documentElement.offsetHeight + 2}px`);
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(document.body);
}
