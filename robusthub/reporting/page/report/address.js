// What a reader types or links to: a budget, and the page's address. Each reader gives a view, and what it passed over.

const FIRST_VIEW = { path: ownPath, asked: ownPath.budget, baseline: hasToday ? "today" : "nominal" };

// A comma is a decimal mark, unless it may as well part thousands.
function readNumber(text) {
  const trimmed = text.trim();
  if (/^(inf|infinity|∞)$/i.test(trimmed)) return Infinity;
  if (/^[1-9]\d{0,2},\d{3}$/.test(trimmed) || !/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(trimmed)) return NaN;
  return Number(trimmed.replace(",", "."));
}

function readBudget(text) {
  const asked = readNumber(text);
  if (Number.isFinite(asked)) return { view: { asked } };
  return { complaint: `"${text}" is not clear as a budget. Write one such as 2.5 or 1500.` };
}

function readNorm(text) {
  const held = content.paths.filter(({ p }) => p !== null);
  const path = held.find(({ p }) => readNumber(String(p)) === readNumber(text));
  if (path) return { view: { path } };
  const others = held.length ? `It holds p = ${held.map(({ p }) => normText(p)).join(", ")}.` : "Its set has no p.";
  return { complaint: `This page does not hold p = ${text}. ${others}` };
}

function readBaseline(text) {
  const baseline = text.trim().toLowerCase();
  if (baseline === "nominal" || (baseline === "today" && hasToday)) return { view: { baseline } };
  const missing = baseline === "today" ? "was made without today's allocation" : `has no allocation called "${text}"`;
  return { complaint: `This page ${missing}, so it compares with ${hasToday ? "today's" : "the nominal one"}.` };
}

function readAddress() {
  const readers = new Map([["budget", readBudget], ["p", readNorm], ["against", readBaseline]]);
  const unknown = (key) => ({ complaint: `The address has "${key}", but the page knows only budget, p and against.` });
  const parts = [...new URLSearchParams(location.hash.slice(1))].map(
    ([key, text]) => readers.get(key.toLowerCase())?.(text) ?? unknown(key),
  );
  return {
    view: Object.assign({ ...FIRST_VIEW }, ...parts.map((part) => part.view)),
    complaint: sentences(...parts.map((part) => part.complaint)),
  };
}

// A notebook's frame has no address.
function writeAddress({ path, budget, baseline }) {
  const address = new URLSearchParams({ budget });
  if (path !== ownPath) address.set("p", path.p);
  if (baseline !== FIRST_VIEW.baseline) address.set("against", baseline);
  if (window === window.top) history.replaceState(null, "", `#${address}`);
}
