// Small parts of the page. Strings become text nodes, and nothing is ever parsed as HTML.

import { reached } from "./limits.ts";
import type { Limit } from "./protocol.ts";

export type Child = Node | string | false | null | undefined;

const present = (children: Child[]) => children.filter((child) => typeof child === "string" || child instanceof Node);

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML">> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...present(children));
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...present(children));
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page lacks #${id}`);
  return found;
}

export function button(label: Child, onclick: () => void, className = ""): HTMLButtonElement {
  return element("button", { type: "button", onclick, className }, label);
}

export const toolbar = (...children: Child[]) => element("div", { className: "toolbar" }, ...children);
export const remark = (...children: Child[]) => element("p", { className: "faint" }, ...children);
export const warning = (...children: Child[]) => element("p", { className: "warning" }, ...children);
export const limitWarning = (limit: Limit) => limit !== null && warning(reached(limit));

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function abridged(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, width)}…` : text;
}

/** Appends `length` units to `parent`, `step` at a time, with a button for the next lot. */
function inParts(parent: HTMLElement, length: number, step: number, part: (from: number, to: number) => Child[]) {
  let shown = 0;
  const more = button("", showMore, "more");
  const holder = parent instanceof HTMLUListElement ? element("li", {}, more) : more;
  function showMore() {
    holder.before(...present(part(shown, (shown += step))));
    more.textContent = `Show more (${(length - shown).toLocaleString("en")} left)`;
    if (shown >= length) holder.remove();
  }
  parent.append(holder);
  showMore();
  return parent;
}

export function list<Item>(items: Item[], className: string, render: (item: Item) => HTMLLIElement, step = 50) {
  return inParts(element("ul", { className }), items.length, step, (from, to) => items.slice(from, to).map(render));
}

export function code(text: string): HTMLElement {
  return inParts(element("pre"), text.length, 2000, (from, to) => [text.slice(from, to)]);
}

/** A report of the library's. Its lines wrap, except those that quote a text or put carets under one. */
export function report(text: string): HTMLElement {
  const lines = text.split("\n");
  const line = (it: string) =>
    element("div", { className: /^[ \d]*\|/.test(it) ? "aligned" : "prose" }, abridged(it, 4000));
  return inParts(element("pre"), lines.length, 100, (from, to) => lines.slice(from, to).map(line));
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Says something under the page's header, until it is closed or there is something else to say. */
export function notify(...children: Child[]): void {
  const notice = byId("notice", HTMLDivElement);
  const close = button("Close", () => fill(notice));
  fill(notice, ...(children.length > 0 ? [element("div", {}, ...children), close] : []));
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
