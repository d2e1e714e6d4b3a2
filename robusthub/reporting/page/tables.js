// Tables, and the bars and marks in their cells.

// Columns are pairs of a heading and its classes. "minor" ones give way on a narrow screen.
function fillTable(table, columns, rows, rowClass = () => "") {
  const cells = (tag, row) =>
    row.map((value, at) => {
      const cell = element(tag, { class: columns[at][1] ?? "" }, value);
      cell.classList.toggle("unbroken", !cell.classList.contains("number") && /\S{12}/.test(cell.textContent));
      return cell;
    });
  const head = element("thead", {}, element("tr", {}, ...cells("th", columns.map(([heading]) => heading))));
  const body = element("tbody", {}, ...rows.map((row, at) => element("tr", { class: rowClass(at) }, ...cells("td", row))));
  table.replaceChildren(head, body);
  table.hidden = rows.length === 0;
  return table;
}

// The same from records. A column also has the function that gives its cell, and one that is false is left out.
function tabulate(table, columns, records, rowClass) {
  const kept = columns.filter(Boolean);
  return fillTable(table, kept, records.map((record) => kept.map(([, , cell]) => cell(record))), rowClass);
}

// Each name is set apart, so that one written from right to left cannot turn the arrow round.
const fromTo = (from, to) => element("span", {}, element("bdi", {}, from), " → ", element("bdi", {}, to));

const isOver = (load, limit) => limit !== null && excess(load, limit) > 0;

function loadBar(load, worstLoad, limit, full) {
  const share = (value) => `${(100 * value) / full}%`;
  const parts = [element("i", { class: "forecast", style: `width:${share(load)}` })];
  if (worstLoad > load) parts.push(element("i", { class: "growth", style: `width:${share(worstLoad - load)}` }));
  if (limit !== null && limit <= full) parts.push(element("i", { class: "limit", style: `left:${share(limit)}` }));
  return element("span", { class: "bar" }, ...parts);
}

function loadUse(load, limit) {
  if (limit === null) return "";
  const use = percent(load && (100 * load) / limit);
  return isOver(load, limit) ? element("span", { class: "over" }, `▲ ${use}`) : use;
}
