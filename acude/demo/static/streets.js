function shape(tag, className, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries({ class: className, ...attributes })) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function streetView({ box, streets, stations, units }) {
  const size = Math.max(box[2] / 26, box[3] / 15);
  const station = ([x, y]) => shape("rect", "base", { x: x - size / 3, y: y - size / 3, width: size / 1.5, height: size / 1.5 });
  // Units that stand together have their names one above another.
  const place = (unit, index) => units.slice(0, index).filter((other) => Math.hypot(other.at[0] - unit.at[0], other.at[1] - unit.at[1]) < size * 1.5).length;
  const marker = (unit, index) =>
    shape(
      "g",
      `engine ${unit.colour}`,
      { transform: `translate(${unit.at.join(" ")})` },
      shape("circle", "", { r: size / 2.4 }),
      shape("text", "", { x: size * 0.7, y: size * (0.35 + place(unit, index)), "font-size": size }, unit.name),
    );
  return shape(
    "svg",
    "streets",
    { viewBox: box.join(" "), "aria-hidden": "true" },
    shape("path", "", { d: streets }),
    ...stations.map(station),
    shape("circle", "scene", { r: size / 1.3 }),
    ...units.map(marker),
  );
}
