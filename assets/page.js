// What Dash leaves to the page: a lost connection, a lapsed sign-in, closing menus, and fitting tables.
(() => {
  const RETRY_MS = 4000;
  const UNANSWERED = "The server did not answer. Check that critwin is still running.";
  const TOO_LARGE = "A proxy in front of critwin refused a request as too large. It must allow requests of 8 MB.";
  const plainFetch = window.fetch;
  const newest = new Map(); // By callback: its latest request.

  function say(text) {
    const place = document.getElementById("connection-error");
    if (place && place.textContent !== text) dash_clientside.set_props(place.id, { children: text });
  }

  // Dash would only log a failed request, and leave its panel waiting for ever.
  async function answered(address, options) {
    for (;;) {
      const reply = await plainFetch(address, options).catch(() => null);
      if (reply && ![502, 503, 504].includes(reply.status)) {
        if (reply.status === 401) location.reload(); // That leads through the sign-in page, back to this view.
        const refusal = reply.status === 413 ? TOO_LARGE : `A request was refused (HTTP ${reply.status}). Reload the page.`;
        say(reply.ok ? "" : refusal);
        return reply;
      }
      say(UNANSWERED);
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }

  // Dash drops the outputs of a call that a newer one has overtaken, but would still apply its `set_props`.
  window.fetch = async (address, options) => {
    if (options?.method !== "POST") return plainFetch(address, options);
    if (!address.includes("_dash-update-component")) return answered(address, options);
    const { output, inputs } = JSON.parse(options.body);
    const callback = JSON.stringify([output, inputs[0].id]);
    newest.set(callback, options);
    const reply = await answered(address, options);
    return newest.get(callback) === options ? reply : new Response(null, { status: 204 });
  };

  function closeMenus(isKept) {
    for (const menu of document.querySelectorAll("details.menu[open]")) menu.open = isKept(menu);
  }
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus(() => false));
  document.addEventListener("click", ({ target }) => closeMenus((menu) => menu.contains(target) && !target.closest(".report")));

  const SLACK_PIXELS = 8;

  // A table's last row or column may be cut off by its own frame, or by its card.
  function sayWhereIsMore({ target }) {
    const table = target.closest?.(".table");
    const [frame, rows] = [".grid", ".ag-center-cols-container"].map((part) => table?.querySelector(part)?.getBoundingClientRect());
    if (!rows) return;
    const arrows = (rows.bottom > frame.bottom + SLACK_PIXELS ? "↓" : "") + (rows.right > frame.right + SLACK_PIXELS ? "→" : "");
    if (arrows) table.dataset.more = `Scroll for more ${arrows}`;
    else delete table.dataset.more;
  }
  const sizes = new ResizeObserver((changes) => changes.forEach(sayWhereIsMore));
  document.addEventListener("scroll", sayWhereIsMore, true);

  function fitColumns(grid) {
    if (grid.isDestroyed()) return; // A grid's events are queued, and a new answer may have replaced it since.
    const columns = grid.getColumns();
    const needed = columns.reduce((sum, column) => sum + column.getMinWidth(), 0);
    const { left, right } = grid.getHorizontalPixelRange();
    if (right <= left) return; // It has no size until it comes into view.
    grid.setColumnsVisible(columns.filter((column) => column.getColDef().context.minor), needed <= right - left);
  }

  // Dash AG Grid adds its listeners once a grid is ready, which is often after its first events.
  const seen = new WeakSet();
  new MutationObserver(() => {
    for (const rows of document.getElementsByClassName("ag-center-cols-container")) {
      if (seen.has(rows)) continue;
      seen.add(rows);
      const frame = rows.closest(".grid");
      sizes.observe(frame);
      sizes.observe(rows);
      window.dash_ag_grid.getApiAsync(frame.id).then(fitColumns, () => {}); // It fails if the tab is left first.
    }
  }).observe(document.body, { childList: true, subtree: true });

  // For dashboard/grids.py.
  window.dashAgGridFunctions = {
    pageBody: () => document.body,
    selectOnEnter({ event, node, api }) {
      if (event.key === "Enter" && api.getGridOption("rowSelection")) node.setSelected(true);
    },
    fitColumns,
  };
})();
