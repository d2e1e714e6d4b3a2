// Axes, and a chart over periods.

const COLOURS = ["var(--blue)", "var(--orange)", "var(--green)", "var(--ink)"];
const SIGNS = ["m-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0", "m0 -4l4 4-4 4-4-4z", "m-3 -3h6v6h-6z", "m0 -4l4 7h-8z"];

// Clears a chart and draws its axes. The x scale comes with a domain, and gets its range here.
function axes(id, height, x, xTicks, xText, values, yText) {
  const svg = d3.select(byId(id));
  const width = Math.max(byId(id).parentNode.clientWidth, 200);
  const [low, high] = values.reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [Infinity, -Infinity]);
  const y = d3.scaleLinear([low, high > low ? high : low + 1], [height - 24, 8]).nice(4);
  const left = Math.max(...y.ticks(4).map((tick) => textWidth(yText(tick)))) + 12;
  x.range([left, width - 8]);
  const fitting = xTicks.filter((tick) => Math.abs(x(tick) - width / 2) + textWidth(xText(tick)) / 2 <= width / 2 + 8);
  const bottom = d3.axisBottom(x).tickValues(spaced(fitting, x, xText)).tickFormat(xText).tickSize(0).tickPadding(11);
  const side = d3.axisLeft(y).ticks(4).tickFormat(yText).tickSize(left - width + 8).tickPadding(8);
  svg.attr("viewBox", `0 0 ${width} ${height}`).selectChildren().remove();
  svg.append("g").attr("transform", `translate(0 ${height - 24})`).call(bottom).attr("font-family", null);
  svg.append("g").attr("transform", `translate(${left} 0)`).call(side).attr("font-family", null);
  return { svg, y };
}

// Each series is a solid line of what came, and a dashed one of what was `planned`, which the legend calls `plan`.
function drawPeriods(periods, series, plan) {
  const x = d3.scaleLinear([0, Math.max(periods.length - 1, 1)], [0, 1]);
  const values = series.flatMap((each) => [...each.came, ...each.planned]).filter(Number.isFinite);
  const { svg, y } = axes("periods", 260, x, [...periods.keys()], (at) => periods[at], values, tickText);
  const line = d3.line((_, at) => x(at), y).defined(Number.isFinite);
  // Each series has a sign of its own, on every few periods and out of step with the others.
  const every = Math.max(Math.ceil((110 * periods.length) / x.range()[1]), series.length);
  const legend = d3.select("#series");
  legend.selectChildren().remove();
  series.forEach(({ name, came, planned }, at) => {
    const [colour, sign] = [COLOURS[at % COLOURS.length], SIGNS[at % SIGNS.length]];
    const turn = Math.floor((at * every) / series.length) % periods.length;
    const add = (parent, kind, d) => parent.append("path").attr("class", `series ${kind}`).attr("d", d).style("color", colour);
    for (const [kind, row, text] of [["came", came, name], ["planned", planned, `${name}, ${plan}`]]) {
      const signed = [...row.keys()].filter((period) => period % every === turn && Number.isFinite(row[period]));
      add(svg, kind, line(row));
      add(svg, "sign", signed.map((period) => `M${x(period)} ${y(row[period])}${sign}`).join(""));
      const item = legend.append("li");
      const key = item.append("svg").attr("width", 32);
      add(key, kind, "M0 6H32");
      add(key, "sign", `M16 6${sign}`);
      item.append("span").text(text);
    }
  });
}
