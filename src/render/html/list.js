/* exported List */

/** A scrolling list that makes only the rows in view, so that its length costs nothing. */
class List {
  /**
   * @param {HTMLElement} element
   * @param {(first: number, end: number) => HTMLElement[]} makeRows
   * @param {(row: number) => void} choose
   */
  constructor(element, makeRows, choose) {
    this.element = element;
    this.makeRows = makeRows;
    this.choose = choose;
    this.content = element.appendChild(document.createElement("div"));
    this.content.setAttribute("role", "presentation");
    this.count = 0;
    this.selected = 0;
    element.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(element);
  }

  /** @returns {number} The height of a row in pixels. */
  get rowHeight() {
    const style = getComputedStyle(document.documentElement);
    return parseFloat(style.getPropertyValue("--row")) * parseFloat(style.fontSize);
  }

  /**
   * Shows `count` rows, with `selected` in view and not at the very edge.
   * @param {number} count
   * @param {number} selected
   * @returns {void}
   */
  show(count, selected) {
    const { element, rowHeight } = this;
    [this.count, this.selected] = [count, selected];
    this.content.style.height = `${count * rowHeight}px`;
    const lowest = (selected + 2) * rowHeight - element.clientHeight;
    element.scrollTop = Math.min(Math.max(element.scrollTop, lowest), (selected - 1) * rowHeight);
    this.draw();
  }

  /** @returns {void} */
  draw() {
    const { element, rowHeight } = this;
    const first = Math.max(0, Math.floor(element.scrollTop / rowHeight) - 2);
    const end = Math.min(this.count, first + Math.ceil(element.clientHeight / rowHeight) + 5);
    const rows = first < end ? this.makeRows(first, end) : [];
    element.removeAttribute("aria-activedescendant");
    rows.forEach((row, offset) => {
      const index = first + offset;
      row.id = `${element.id}-${index}`;
      row.style.top = `${index * rowHeight}px`;
      row.setAttribute("aria-selected", String(index === this.selected));
      row.addEventListener("click", () => this.choose(index));
      if (index === this.selected) element.setAttribute("aria-activedescendant", row.id);
    });
    this.content.replaceChildren(...rows);
  }
}
