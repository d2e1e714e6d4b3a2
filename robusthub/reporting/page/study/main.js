// The page from top to bottom. If no case has an answer, the first table says why, and is all there is.

showCases();
showFoot(content.cases.map(({ name, proof }) => [`${name}: `, `${proof ?? "it has no allocation"}.`]));
byId("answers").hidden = answered.length === 0;
let drawMaps = () => {};
if (answered.length) {
  showParts();
  if ("vehicles" in base) showVehicles();
  drawMaps = addMaps();
  showDetails();
}
if (content.history) showHistory(content.history);
keepLaidOut(() => {
  drawMaps();
  if (content.history) drawHistory(content.history);
});
