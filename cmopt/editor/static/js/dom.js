// Views are plain trees, and `patch` brings the page in line with one. Elements are kept where they can be, so
// focus and what is being typed survive. Text only ever becomes text nodes, never markup.
/** @import { Child, Props, Tree } from "./types" */

const SVG = "http://www.w3.org/2000/svg";
const PROPERTIES = new Set(["value", "checked", "open"]);

/** @type {WeakMap<Node, Tree>} */
const shown = new WeakMap();

/**
 * @param {string} selector A tag with any classes, as in "button.primary".
 * @param {Props} [props] Attributes, `on…` handlers, and a `key` that tells siblings apart.
 * @param {Child[]} children
 * @returns {Tree}
 */
export function h(selector, props = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, props.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children };
}

/** @param {Element} parent @param {Child[]} children */
export function patch(parent, children) {
  const spare = new Map([...parent.childNodes].map((node) => [identities.get(node), node]));
  const nodes = identified(children, "").map(([identity, child]) => {
    const node = spare.get(identity) ?? create(parent, child);
    spare.delete(identity);
    identities.set(node, identity);
    return /** @type {const} */ ([node, child]);
  });
  for (const node of spare.values()) node.remove();
  nodes.forEach(([node, child], place) => {
    if (typeof child !== "string") update(/** @type {HTMLElement} */ (node), child);
    else if (node.nodeValue !== child) node.nodeValue = child;
    if (parent.childNodes[place] !== node) parent.insertBefore(node, parent.childNodes[place] ?? null);
  });
}

/** @type {WeakMap<Node, string>} */
const identities = new WeakMap();

/**
 * A child is known by its key or its place in the nested lists, so one that comes or goes shifts no other.
 * @param {Child[]} children @param {string} prefix @returns {[string, Tree | string][]}
 */
function identified(children, prefix) {
  return children.flatMap((child, place) => {
    if (Array.isArray(child)) return identified(child, `${prefix}${place}/`);
    if (child === false || child === null || child === undefined || child === "") return [];
    if (typeof child !== "object") return [[`${prefix}${place}`, String(child)]];
    return [[`${prefix}${child.props.key ?? place} ${child.tag}`, child]];
  });
}

/** @param {Element} parent @param {Tree | string} child @returns {ChildNode} */
function create(parent, child) {
  if (typeof child === "string") return document.createTextNode(child);
  const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

/** @param {HTMLElement} element @param {Tree} tree */
function update(element, tree) {
  const before = shown.get(element)?.props ?? {};
  shown.set(element, tree);
  patch(element, tree.children); // first, as a list's value needs its options
  for (const name of Object.keys({ ...before, ...tree.props })) {
    const value = tree.props[name];
    if (value === before[name] || name === "key") continue;
    if (name === "open" && !value) continue; // only the user folds fields away, who may be typing in one
    if (name === "value" && Reflect.get(element, name) === value) continue; // which would disturb the typing
    if (name.startsWith("on") || PROPERTIES.has(name)) Reflect.set(element, name, value ?? null);
    else if (name === "style") element.style.cssText = String(value ?? "");
    else if (name.startsWith("aria-") && typeof value === "boolean")
      element.setAttribute(name, String(value));
    else if (value === null || value === undefined || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
}

/** The control that an event came from. @param {Event} event */
export const controlOf = (event) => /** @type {HTMLInputElement} */ (event.currentTarget);
