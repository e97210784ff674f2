// Sortable tables. Cells are set as text, never as markup.
(() => {
  const PAGE = 100; // Rows drawn at a time, so that 20,000 sites cost no more than a hundred.
  const sortings = new Map(); // By table id; a sorting outlives new rows.

  const element = (tag, className, text = "") => critwin.make(tag, { className, textContent: text });

  function rowOrder(table, sorting) {
    const order = table.cells.map((_, row) => row);
    const column = table.columns.findIndex(({ label }) => label === sorting?.label);
    if (column < 0) return order;
    const key = (row) => table.values[row][column];
    const blank = (row) => key(row) === null || key(row) === "";
    const words = new Intl.Collator("en", { numeric: true });
    const compare = table.columns[column].numeric ? (a, b) => a - b : words.compare;
    return order.sort((a, b) => blank(a) - blank(b) || sorting.sign * compare(key(a), key(b)));
  }

  function heading(id, table) {
    const sorting = sortings.get(id);
    const line = element("tr", "");
    table.columns.forEach(({ label, numeric }, column) => {
      const cell = line.appendChild(element("th", numeric ? "numeric" : ""));
      const sorted = sorting?.label === label;
      if (sorted) cell.setAttribute("aria-sort", sorting.sign > 0 ? "ascending" : "descending");
      cell.appendChild(element("button", "", label)).onclick = () => {
        sortings.set(id, { label, sign: sorted ? -sorting.sign : numeric ? -1 : 1 });
        draw(id, table);
        document.getElementById(id).querySelectorAll("th button")[column].focus();
      };
    });
    return line;
  }

  function bodyRow(table, row) {
    const line = element("tr", "");
    table.cells[row].forEach((text, column) => line.append(element("td", table.columns[column].numeric ? "numeric" : "", text)));
    if (table.colours.length) {
      line.firstChild.prepend(element("i", "swatch"));
      line.firstChild.firstChild.style.background = table.colours[row];
    }
    if (table.clicks.length) {
      const button = element("button", "", line.firstChild.textContent);
      button.dataset.set = line.dataset.set = JSON.stringify(table.clicks[row]);
      button.dataset.pressable = "";
      button.ariaPressed = critwin.settings.holds(table.clicks[row]);
      line.firstChild.replaceChildren(button);
    }
    return line;
  }

  function draw(id, table, count = PAGE) {
    const grid = element("table", "");
    grid.createTHead().append(heading(id, table));
    const order = rowOrder(table, sortings.get(id));
    grid.createTBody().append(...order.slice(0, count).map((row) => bodyRow(table, row)));
    const more = element("button", "more", `Show more (${count.toLocaleString("en")} of ${order.length.toLocaleString("en")} rows)`);
    more.onclick = () => draw(id, table, count + 5 * PAGE);
    document.getElementById(id).replaceChildren(grid, ...(order.length > count ? [more] : []));
  }

  critwin.tables = { draw };
})();
