// Text always goes in as text nodes, never as markup.
export function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

export function clockTime(iso, withSeconds = false) {
  const options = { timeZone: "America/Santiago", hourCycle: "h23", hour: "2-digit", minute: "2-digit" };
  return new Date(iso).toLocaleTimeString("es", withSeconds ? { ...options, second: "2-digit" } : options);
}

export function replay(node, className) {
  node.classList.remove(className);
  void node.offsetWidth; // Makes the browser notice the removal, so the animation starts again.
  node.classList.add(className);
}
