// Asks the server for each visible panel whose settings have changed (see dashboard/panels.py).
// A panel has at most one request under way, so a drag queues no work and no old answer arrives last.
(() => {
  const REST_MS = 150; // How long the controls rest before the panels that do not lead are redrawn.
  const PATIENCE_MS = 20000;
  let panels = [];
  let changedAt = 0;
  let restTimer = null;
  let requests = 0;

  const isVisible = (panel) => !panel.tab || panel.tab === critwin.settings.get("tab");
  const linkOf = (panel) => critwin.settings.link(panel.reads);

  function showState(panel) {
    const state = panel.error ? "failed" : panel.shown === linkOf(panel) ? "current" : "stale";
    for (const part of document.querySelectorAll(`[data-panel=${panel.name}]`)) part.dataset.state = state;
  }

  // One fault often fails every panel of a tab, and is said once.
  function showErrors() {
    const said = new Set();
    for (const panel of panels.filter(isVisible)) {
      const place = document.getElementById(`${panel.name}-error`);
      if (!place) continue;
      place.textContent = said.has(panel.error) ? "" : (panel.error ?? "");
      said.add(panel.error);
    }
  }

  function ask(panel) {
    panel.awaited = ++requests;
    dash_clientside.set_props(`${panel.name}-request`, { data: { number: panel.awaited, link: linkOf(panel) } });
    panel.watchdog = setTimeout(() => {
      panel.error = "The server has not answered yet. Trying again; if this lasts, check that critwin is still running.";
      showErrors();
      ask(panel);
    }, PATIENCE_MS);
  }

  function refresh() {
    const visible = panels.filter(isVisible);
    const due = visible.filter((panel) => !panel.awaited && panel.answered !== linkOf(panel));
    due.filter((panel) => panel.leads).forEach(ask);
    visible.forEach(showState);
    clearTimeout(restTimer);
    const restLeft = changedAt + REST_MS - performance.now();
    if (restLeft > 0) restTimer = setTimeout(refresh, restLeft);
    else if (!visible.some((panel) => panel.leads && panel.awaited)) due.filter((panel) => !panel.awaited).forEach(ask);
  }

  critwin.panels = {
    start(list) {
      panels = list;
    },

    settingsChanged() {
      changedAt = performance.now();
      refresh();
    },

    receive(name, reply) {
      const panel = panels.find((panel) => panel.name === name);
      if (!panel || reply?.number !== panel.awaited) return;
      clearTimeout(panel.watchdog);
      Object.assign(panel, { awaited: null, answered: reply.link, error: reply.error });
      if (!reply.error) panel.shown = reply.link;
      for (const [id, table] of Object.entries(reply.tables)) critwin.tables.draw(id, table);
      for (const [id, height] of Object.entries(reply.heights)) {
        if (height) document.getElementById(id).parentElement.style.minHeight = `${height}px`;
      }
      showErrors();
      refresh();
    },
  };
})();
