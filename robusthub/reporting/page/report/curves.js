// The curves of Gap1 and Gap2.

// Draws both curves, and gives the function that marks a budget on them.
function drawCurves(path) {
  const points = path.ranges.flatMap((range, at) => {
    const start = path.ranges[at - 1]?.end ?? 0;
    const inside = path.stops.filter((stop) => stop > start && stop < range.end);
    return (path.grid ? [range.end] : [start, ...inside, range.end]).map((budget) => figuresAt(path, budget, range));
  });
  const { scale: x, ticks } = budgetAxis(path, byId("curves").parentNode.clientWidth - 50);
  const gaps = [0, ...points.flatMap((point) => [point.gap1, point.gap2])].filter(Number.isFinite);
  const { svg, y } = axes("curves", 250, x, ticks, tickText, gaps, (tick) => `${tickText(tick)}%`);
  const height = (gap) => y.clamp(true)(gap);
  svg.append("path").attr("class", "zero").attr("d", `M${x.range()[0]} ${y(0)}H${x.range()[1]}`);
  for (const gap of ["gap2", "gap1"]) {
    const curve = d3.line((point) => x(point.budget), (point) => height(point[gap]));
    svg.append("path").attr("class", gap).attr("d", curve(points));
  }
  const cursor = svg.append("path").attr("class", "cursor");
  const disc = svg.append("circle").attr("class", "gap2 mark").attr("r", 6);
  const square = svg.append("path").attr("class", "gap1 mark");
  return ({ budget, gap1, gap2 }) => {
    cursor.attr("d", `M${x(budget)} ${y.range()[0]}V${y.range()[1]}`);
    disc.attr("cx", x(budget)).attr("cy", height(gap2));
    square.attr("d", `M${x(budget)} ${height(gap1)}m-4.5 -4.5h9v9h-9z`);
  };
}
