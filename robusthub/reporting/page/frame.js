// What every page has: its content, the units of its figures, its foot, and its place in a window or a notebook.

const content = JSON.parse(byId("content").textContent);
// The share by which two costs may differ through rounding alone.
const TIE = 4e-12;
const COUNTED = { outgoing: "starts", incoming: "ends", both: "starts, plus that which ends," };

function excess(cost, base) {
  return Math.abs(cost - base) <= TIE * base ? 0 : (100 * (cost - base)) / base;
}

const sentences = (...parts) => parts.filter(Boolean).join(" ");
const money = (value) => sentences(amount(value), content.units.costs);
const costsIn = content.units.costs && `Costs are in ${content.units.costs}.`;
const demandIn = content.units.demand && `Demand is in ${content.units.demand}.`;

// A row of radio buttons from pairs of a value and its text. One alone is no choice, and is not shown.
function offer(id, caption, options, choose) {
  const radios = options.map(([value, text]) =>
    element("label", {}, element("input", { type: "radio", name: id, value }), element("span", {}, text)),
  );
  byId(id).replaceChildren(element("b", {}, `${caption}\u00a0`), ...radios);
  byId(id).hidden = options.length < 2;
  byId(id).addEventListener("change", (event) => choose(event.target.value));
}

// Proofs are pairs of a bold lead and a text.
function showFoot(proofs) {
  byId("inputs").append(...content.inputs.flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, text)]));
  byId("proofs").append(...proofs.map(([lead, text]) => element("p", {}, element("b", {}, lead), text)));
}

// Lays the page out, and does so again whenever its width changes. In a notebook, the frame grows to hold the page.
function keepLaidOut(layOut) {
  let width;
  const follow = () => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    layOut();
  };
  follow();
  window.addEventListener("resize", follow);
  if (window.frameElement) {
    const fit = () => (window.frameElement.style.height = `${document.documentElement.offsetHeight + 2}px`);
    new ResizeObserver(() => requestAnimationFrame(fit)).observe(document.body);
  }
}
