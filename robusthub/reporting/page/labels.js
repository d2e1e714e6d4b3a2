// Where the names on a map go.

const FONTS = { hub: "700 13px", opens: "700 13px", closes: "italic 400 12px", mover: "700 12px", node: "400 11px" };
const SIDES = [[0, -1], [1, 0], [-1, 0], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

// Which cells of a picture are taken: a little by a line, much by a mark, and wholly by a name.
class Crowding {
  static CELL = 3;
  static MARK = 1e6;
  static NAME = 1e12;

  constructor(width, height) {
    [this.columns, this.rows] = [width, height].map((size) => Math.floor(size / Crowding.CELL));
    this.cells = new Float64Array(this.columns * this.rows);
  }

  // Visits the cells of a box, and tells whether all of it is in the picture.
  visit([x, y], [halfWidth, halfHeight], action) {
    const cell = (pixel) => Math.floor(pixel / Crowding.CELL);
    const [left, right, top, bottom] = [x - halfWidth, x + halfWidth, y - halfHeight, y + halfHeight].map(cell);
    for (let row = Math.max(top, 0); row <= Math.min(bottom, this.rows - 1); row++) {
      for (let column = Math.max(left, 0); column <= Math.min(right, this.columns - 1); column++) {
        action(row * this.columns + column);
      }
    }
    return left >= 0 && top >= 0 && right < this.columns && bottom < this.rows;
  }

  take(centre, half, weight) {
    this.visit(centre, half, (at) => (this.cells[at] += weight));
  }

  takeLine([[x0, y0], [x1, y1]], weight) {
    const steps = Math.min(Math.ceil(Math.hypot(x1 - x0, y1 - y0) / Crowding.CELL), 400);
    for (let step = 0; step < steps; step++) {
      this.take([x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps], [0, 0], weight);
    }
  }

  // Takes the least crowded side of a spot, and gives its centre; or nothing, if every side is as crowded as `limit`.
  place([x, y], half, distance, limit) {
    const sides = SIDES.map(([right, down]) => {
      const gap = right && down ? 0.7 * distance : distance;
      const centre = [x + right * (half[0] + gap), y + down * (half[1] + gap)];
      let crowd = 0;
      const inside = this.visit(centre, half, (at) => (crowd += this.cells[at]));
      return { centre, crowd: inside ? crowd : Infinity };
    });
    const best = d3.least(sides, (side) => side.crowd);
    if (best.crowd >= limit) return undefined;
    this.take(best.centre, half, Crowding.NAME);
    return best.centre;
  }
}

// Long names often differ only at the end, so the middle goes.
function shortened(name, most) {
  const [letters, tail] = [[...name], Math.floor(most / 3)];
  return letters.length <= most ? name : `${letters.slice(0, most - tail - 1).join("")}…${letters.slice(-tail).join("")}`;
}

// Gives a label a text and a centre, if there is room. A hub's name is cut short before it is left out, and one that
// `must` be shown may even cover a mark.
function placeLabel(crowding, label) {
  const tries = [[24, Crowding.MARK]];
  if (label.isHub) tries.push([12, Crowding.MARK]);
  if (label.must) tries.push([12, Crowding.NAME]);
  for (const [letters, limit] of tries) {
    const text = shortened(label.name, letters);
    const half = [textWidth(text, FONTS[label.kind]) / 2 + 1, label.kind === "node" ? 6.5 : 7.5];
    const centre = crowding.place(label.spot, half, label.distance, limit);
    if (centre) return { ...label, text, centre };
  }
  return undefined;
}
