// The page's state, and what redraws when.

const networkMap = new NetworkMap(byId("map"), content.map, content);
const { view: state, complaint: aboutAddress } = readAddress();
state.complaint = aboutAddress;
// What is on the screen, so that only what changes is drawn again.
let shown = {};

function show(changes, complaint = "") {
  const { path, asked, baseline } = Object.assign(state, changes, { complaint });
  const figures = figuresAt(path, admitted(path, asked));
  if (path !== shown.path) {
    drawTrack(path);
    shown.markCurves = drawCurves(path);
  }
  if (figures.range !== shown.range || baseline !== shown.baseline) {
    const moves = movesBetween(figures.plans[baseline], figures.plans.robust);
    networkMap.show(moves);
    showMoves(moves, baseline);
    showNextChange(figures);
  }
  showControls(figures, baseline);
  showElsewhere(figures, baseline);
  showBudget(figures, asked, complaint);
  showCosts(figures);
  showLanes(figures);
  showLoads(figures, baseline);
  shown.markCurves(figures);
  Object.assign(shown, figures, { baseline });
}

// Shows a change, and puts it in the address.
function choose(changes, complaint) {
  show(changes, complaint);
  writeAddress(shown);
}

function step(forward) {
  choose({ asked: acrossChange(shown.path, shown.budget, forward) ?? shown.budget });
}

const sliderBudget = () => ({ asked: shown.path.stops[byId("slider").value] });
byId("slider").oninput = () => show(sliderBudget());
byId("slider").onchange = () => choose(sliderBudget());
byId("budget").onchange = ({ target }) => {
  const { view, complaint } = target.value.trim() ? readBudget(target.value) : {};
  choose(view, complaint);
};
byId("budget").onkeydown = (event) => {
  if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
  event.preventDefault();
  choose({ asked: nextStop(shown.path, shown.budget, event.key === "ArrowUp") });
};
byId("previous").onclick = () => step(false);
byId("next").onclick = () => step(true);
byId("reset").onclick = () => choose(FIRST_VIEW);
byId("save").onclick = () => {
  const norm = shown.path === ownPath ? "" : `-p-${shown.path.p}`;
  download(allocationFile(shown.plans.robust), `allocation-budget-${budgetText(shown.budget)}${norm}.csv`);
};
const norms = content.paths.length > 1 ? content.paths.map(({ p }) => [p, normText(p)]) : [];
offer("norms", "p", norms, (p) => choose(readNorm(p).view));
offer("baselines", "Against", hasToday ? Object.entries(BASELINES) : [], (baseline) => choose({ baseline }));
window.addEventListener("hashchange", () => {
  const { view, complaint } = readAddress();
  show(view, complaint);
});

showFixedParts();
if (content.backtest) showBacktest(content.backtest);
keepLaidOut(() => {
  shown = {};
  networkMap.resize();
  if (content.backtest) drawBacktest(content.backtest);
  show({}, state.complaint);
});
