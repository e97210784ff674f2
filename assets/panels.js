// Asks the server for each visible panel whose settings have changed (see dashboard/panels.py).
// A panel has at most one request under way, so a drag queues no work and no old answer arrives last.
(() => {
  const REST_MS = 150; // How long the controls rest before the panels that do not lead are redrawn.
  const POLL_MS = 250;
  const RETRY_MS = 4000;
  let panels = [];
  let changedAt = 0;
  let restTimer = null;

  const isVisible = (panel) => !panel.tab || panel.tab === critwin.settings.get("tab");
  const linkOf = (panel) => panel.pinned ?? critwin.settings.link(panel.reads);
  const jobKey = (panel) => panel.job.name + critwin.settings.link(panel.job.reads);
  const isAnswered = (panel) => panel.answered === linkOf(panel);
  const isRunning = (panel) => isAnswered(panel) && critwin.jobs.isPending(panel.progress);

  function stateOf(panel) {
    if (panel.error) return "failed";
    if (panel.shown === linkOf(panel)) return isRunning(panel) ? "partial" : "current";
    return isAnswered(panel) && !isRunning(panel) ? "failed" : "stale";
  }

  function showState(panel) {
    const state = stateOf(panel);
    for (const part of document.querySelectorAll(`[data-panel=${panel.name}]`)) {
      if (part.dataset.state !== state) part.dataset.state = state;
      part.toggleAttribute("data-blank", !panel.shown);
      if (part.matches("button")) part.disabled = state === "stale" || state === "failed";
    }
    const bar = document.getElementById(`${panel.name}-progress`);
    if (bar) critwin.jobs.showBar(bar, isAnswered(panel) ? panel.progress : null, panel.token, () => runAgain(panel));
  }

  // One fault often fails every panel of a tab, and is said once.
  function showErrors() {
    const said = new Set();
    for (const panel of panels.filter(isVisible)) {
      const place = document.getElementById(`${panel.name}-error`);
      if (!place) continue;
      place.textContent = said.has(panel.error) || (said.size && panel.job) ? "" : (panel.error ?? "");
      if (panel.error) said.add(panel.error);
    }
  }

  async function ask(panel) {
    const request = { link: linkOf(panel) };
    if (panel.job) {
      request.token = panel.token = critwin.jobs.get(jobKey(panel)).token;
      if (isAnswered(panel)) request.version = panel.progress?.version;
    }
    panel.awaited = true;
    const reply = await critwin.post(`panel/${panel.name}`, request);
    Object.assign(panel, { awaited: false, answered: request.link, error: reply.error });
    if (reply.unanswered) setTimeout(() => ((panel.answered = null), refresh()), RETRY_MS);
    if (panel.job) noteProgress(panel, reply);
    if (reply.parts) {
      panel.shown = request.link;
      showState(panel);
      showErrors();
      critwin.slots.fill(panel.name, reply.parts, reply.synthetic);
    } else showErrors();
    refresh();
  }

  function runAgain(panel) {
    const key = jobKey(panel);
    critwin.jobs.forget(key);
    for (const other of panels) if (other.job && jobKey(other) === key) other.answered = null;
    refresh();
  }

  function refresh() {
    const visible = panels.filter(isVisible);
    // A tab's long runs go one at a time, from the top, so that one page never takes the whole server.
    const nextJob = visible.find((panel) => panel.job && (!isAnswered(panel) || isRunning(panel)));
    const due = visible.filter((panel) => !panel.awaited && !isAnswered(panel));
    const mayStart = (panel) => !panel.job || panel === nextJob || panel.finished === jobKey(panel);
    due.filter((panel) => panel.leads).forEach(ask);
    visible.forEach(showState);
    clearTimeout(restTimer);
    const restLeft = changedAt + REST_MS - performance.now();
    if (restLeft > 0) restTimer = setTimeout(refresh, restLeft);
    else if (!visible.some((panel) => panel.leads && panel.awaited)) due.filter((panel) => !panel.awaited && mayStart(panel)).forEach(ask);
  }

  function noteProgress(panel, reply) {
    panel.progress = reply.error ? null : reply.job;
    const job = critwin.jobs.get(jobKey(panel));
    if (!isAnswered(panel) || job.token !== panel.token) {
      panel.answered = null; // The settings moved meanwhile, and that run was given up.
      return;
    }
    job.pending = isRunning(panel);
    panel.finished = job.pending ? null : jobKey(panel);
    if (job.pending) setTimeout(() => isRunning(panel) && !panel.awaited && ask(panel), POLL_MS);
  }

  critwin.panels = {
    start(list) {
      panels = list;
    },

    // Draw a panel from this link, whatever the settings are; null undoes it.
    pin(name, link) {
      panels.find((panel) => panel.name === name).pinned = link;
      refresh();
    },

    settingsChanged() {
      changedAt = performance.now();
      for (const panel of panels) {
        if (!isAnswered(panel) && panel.progress?.status !== "done" && panel.job) panel.answered = null;
      }
      critwin.jobs.keepOnly(panels.filter((panel) => panel.job).map(jobKey));
      refresh();
    },
  };
})();
