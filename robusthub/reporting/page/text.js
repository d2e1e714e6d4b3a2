// Numbers as the Python package prints them, and elements that hold text as text.

// Given all the digits of a number, Intl rounds as Python does.
function formatter(options) {
  const intl = new Intl.NumberFormat("en-US", { roundingMode: "halfEven", ...options });
  return (value) => intl.format(value.toPrecision(60));
}

// Python's format "g".
function significant(digits) {
  const fixed = formatter({ maximumSignificantDigits: digits, useGrouping: false });
  const scientific = formatter({ maximumSignificantDigits: digits, notation: "scientific" });
  return (value) => {
    const [mantissa, exponent] = scientific(value).split("E");
    if (exponent >= -4 && exponent < digits) return fixed(value);
    return `${mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  };
}

const twoDecimals = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const [twoDigits, fourDigits, budgetText] = [2, 4, 6].map(significant);
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 5 }).format;

function amount(value) {
  const size = Math.abs(value);
  return size === 0 || (size >= 1 && size < 1e15) ? twoDecimals(value) : fourDigits(value);
}

function percent(value) {
  if (!Number.isFinite(value)) return "inf%";
  return `${value === 0 || Math.abs(value) >= 0.01 ? twoDecimals(value) : twoDigits(value)}%`;
}

function tickText(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return fourDigits(value);
  return size >= 1e4 ? compact(value) : budgetText(value);
}

const count = (number, noun) => `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
const listed = (names, most) =>
  names.length > most ? `${names.slice(0, most - 1).join(", ")} and ${names.length - most + 1} more` : names.join(", ");
const normText = (p) => (p === "inf" ? "∞" : budgetText(p));
const byId = (id) => document.getElementById(id);

// Strings among the children become text nodes, so no name is ever read as markup.
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function say(id, text) {
  byId(id).textContent = text;
  byId(id).hidden = !text;
}

const ruler = document.createElement("canvas").getContext("2d");
const FAMILY = getComputedStyle(document.body).fontFamily;

function textWidth(text, font = "12px") {
  ruler.font = `${font} ${FAMILY}`;
  return ruler.measureText(text).width;
}

// Those ticks, in order of preference, whose texts stay clear of each other.
function spaced(ticks, place, text) {
  const kept = [];
  const clear = (a, b) => Math.abs(place(a) - place(b)) > (textWidth(text(a)) + textWidth(text(b))) / 2 + 14;
  for (const tick of ticks) if (kept.every((other) => clear(tick, other))) kept.push(tick);
  return kept;
}
