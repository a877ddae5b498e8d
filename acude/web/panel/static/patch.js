// Makes the page match a newer copy, leaving alone the focus, the scroll and whatever is being typed.

/** Fields that hold something the server has not been sent. */
export const typed = new Set();

const isTyped = (field) =>
  [...typed].some((other) => other === field || (field.type === "radio" && other.name === field.name));
const holdsTyping = (node) =>
  [...typed].some((field) => field.value && field.matches("textarea, input:not([type])") && node.contains(field));

export function patch(old, next) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== next.nodeValue) old.nodeValue = next.nodeValue;
    return;
  }
  if (old.hasAttribute("data-keep")) return;
  const { value, checked } = next, before = old.value;
  patchAttributes(old, next);
  if (!old.matches("textarea")) patchChildren(old, next);
  if (!old.matches("input, textarea, select")) return;
  const wanted = isTyped(old) ? before : value;
  if (old.value !== wanted) old.value = wanted;
  if (old.matches("input") && !isTyped(old)) old.checked = checked;
}

function patchAttributes(old, next) {
  const theirs = old.matches("details") ? ["open"] : old.matches("[role=combobox]") ? ["aria-expanded", "aria-activedescendant", "class"] : [];
  for (const { name } of [...old.attributes]) {
    if (!next.hasAttribute(name) && !theirs.includes(name)) old.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (old.getAttribute(name) !== value && !theirs.includes(name)) old.setAttribute(name, value);
  }
}

// An element with an id is only ever matched with itself; the rest pair off by tag, in order.
function patchChildren(old, next) {
  const keyOf = (node) => `${node.nodeName}#${node.getAttribute?.("id") ?? ""}`;
  const spare = new Map();
  for (const node of old.childNodes) {
    if (!spare.has(keyOf(node))) spare.set(keyOf(node), []);
    spare.get(keyOf(node)).push(node);
  }
  const wanted = [...next.childNodes].map((node) => {
    const match = spare.get(keyOf(node))?.shift();
    if (match) patch(match, node);
    return match ?? node;
  });
  for (const node of [...spare.values()].flat()) if (!holdsTyping(node)) node.remove();
  // Moving an element takes its focus and its scroll, so only text and what is out of order move.
  let after = null, elementAfter = null;
  for (const node of wanted.reverse()) {
    const isElement = node.nodeType === Node.ELEMENT_NODE;
    const isPlaced = node.parentNode === old && (isElement ? precedes(node, elementAfter) : node.nextSibling === after);
    if (!isPlaced) old.insertBefore(node, after);
    after = node;
    if (isElement) elementAfter = node;
  }
}

const precedes = (node, other) => !other || node.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING;
