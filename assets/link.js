// The clientside callbacks that pass the settings on: from the sliders, to the panels, and to and from the address bar.
// They are here because Dash has no way to wait until a value rests, or until an earlier request is answered.
(() => {
  const REST_MS = 250;
  const LOOK_MS = 200; // Boxes and stale marks follow a slider this late, so that they never hold up the curves.
  const POLL_MS = 200;
  const SLIDERS = { delta: 1, alpha: 100, beta: 100 }; // What each one's box shows, over the setting.

  let texts = null; // The settings, as lists of texts by name.
  let defaults, stops, pushed;
  let restTimer = null;
  let lookTimer = null;
  let panels = [];
  const sent = new Map(); // By panel: the link that its callback was last given.
  const polled = new Map(); // By panel: the last reply from its job that has been followed up.
  const written = { positions: {}, boxes: {} }; // By slider: what it holds, unless the user has changed it.

  const setProps = (id, props) => dash_clientside.set_props(id, props);
  const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  // δ, α and β are always spelt out, so that a link reads well and outlives a change of defaults.
  function linkOf(names = Object.keys(texts)) {
    const query = new URLSearchParams();
    for (const name of new Set(["data", ...names])) {
      if (name in SLIDERS || !isSame(texts[name], defaults[name])) {
        for (const text of texts[name].length ? texts[name] : [""]) query.append(name, text);
      }
    }
    return `?${query}`.replaceAll("%2C", ",");
  }

  // Whether a link has the panel's present settings, but for those that its last answer did not read.
  function isPresent(link, { reads, reply: { unread = [] } }) {
    const [given, present] = [link, linkOf(reads)].map((text) => {
      const query = new URLSearchParams(text);
      unread.forEach((name) => query.delete(name));
      return query.toString();
    });
    return Boolean(link) && given === present;
  }

  function change(changes, isSliding = false) {
    if ("tab" in changes) document.getElementById("scroll").scrollTop = 0;
    for (const [name, value] of Object.entries(changes)) texts[name] = [value].flat();
    clearTimeout(restTimer);
    if (!isSliding) return rest();
    restTimer = setTimeout(rest, REST_MS);
    lookTimer ??= setTimeout(catchUp, LOOK_MS);
    drawPanels();
  }

  function rest() {
    restTimer = null;
    if (pushed !== linkOf()) {
      pushed = linkOf();
      setProps("address", { search: pushed });
      setProps("link", { data: pushed });
    }
    catchUp();
  }

  function catchUp() {
    clearTimeout(lookTimer);
    lookTimer = null;
    showSliders();
    drawPanels();
  }

  // A panel has one request under way at most, so a drag queues no work and no old answer arrives last.
  // A tab's jobs run one at a time, from the top, so that one page never takes the whole server.
  function drawPanels() {
    const isAwaited = ({ name, reply }) => sent.get(name) && sent.get(name) !== reply.link;
    const isRunning = ({ reply }) => ["waiting", "partial"].includes(reply.state);
    const isDue = (panel) => !isPresent(sent.get(panel.name), panel);
    const isQuiet = !restTimer && !panels.some((panel) => panel.pace === "drag" && (isDue(panel) || isAwaited(panel)));
    const nextJob = panels.find((panel) => panel.pace === "job" && (isDue(panel) || isAwaited(panel) || isRunning(panel)));
    for (const panel of panels) {
      if (!lookTimer) markPanel(panel);
      if (!isDue(panel) || isAwaited(panel)) continue;
      const mayGo = { drag: true, rest: isQuiet, job: isQuiet && panel === nextJob }[panel.pace];
      if (mayGo) send(panel, linkOf(panel.reads));
      else if (isRunning(panel) && sent.get(panel.name)) send(panel, null); // It must stop asking after its old job.
    }
  }

  // A fragment tells the server that a job may be drawing the panel, and makes the same link a new value.
  function send({ name, reply: { asked } }, link) {
    sent.set(name, link);
    setProps(`${name}-settings`, { data: link && asked ? `${link}#${asked}` : link });
  }

  function poll(panel) {
    const { name, reply: { asked, link } } = panel;
    if (!asked || polled.get(name) === asked) return;
    polled.set(name, asked);
    setTimeout(() => sent.get(name) === link && send(panel, link), POLL_MS);
  }

  function markPanel(panel) {
    const { name, reply } = panel;
    const element = document.getElementById(`${name}-panel`);
    if (!element) return;
    const state = isPresent(reply.link, panel) && reply.state !== "waiting" ? reply.state : "stale";
    if (element.dataset.state !== state) element.dataset.state = state;
    element.toggleAttribute("data-queued", Boolean(reply.queued));
    const { error = "" } = reply;
    if (element.querySelector(".error").textContent !== error) setProps(`${name}-error`, { children: error });
    if (["current", "partial"].includes(reply.state)) element.toggleAttribute("data-drawn", true);
  }

  // What is no number goes to the server as typed, and the server says what is wrong with it.
  function scaled(text, factor) {
    const isNumber = text.trim() !== "" && Number.isFinite(Number(text));
    return isNumber ? String(Number((text * factor).toPrecision(12))) : text;
  }

  function showSliders() {
    for (const [name, factor] of Object.entries(SLIDERS)) {
      const [text = ""] = texts[name];
      const distances = stops[name].map((stop) => Math.abs(stop - text) || 0);
      const position = distances.indexOf(Math.min(...distances));
      if (position !== written.positions[name]) {
        written.positions[name] = position;
        setProps({ slider: name }, { value: position });
      }
      if (scaled(text, factor) !== written.boxes[name]) {
        written.boxes[name] = scaled(text, factor);
        setProps({ "slider-box": name }, { value: written.boxes[name] });
      }
      nameSlider(name);
    }
  }

  // dcc.Slider has no name for a screen reader, and would read out its position instead of the hours.
  function nameSlider(name) {
    const [label, unit, thumb] = [".label", ".unit", "[role=slider]"].map((part) =>
      document.querySelector(`#${name}-slider ${part}`),
    );
    thumb?.setAttribute("aria-label", label.textContent);
    thumb?.setAttribute("aria-valuetext", `${written.boxes[name]} ${unit.textContent}`);
  }

  window.dash_clientside ??= {};
  dash_clientside.link = {
    change: (changes) => change(changes),

    start(first) {
      ({ texts, defaults, stops } = structuredClone(first));
      pushed = linkOf();
      // In place of the link that was opened, which Back would lead to. The event tells dcc.Location.
      history.replaceState(null, "", pushed);
      dispatchEvent(new PopStateEvent("popstate"));
      catchUp();
      return pushed;
    },

    goBack() {
      if (!texts || location.search === pushed) return;
      const query = new URLSearchParams(location.search);
      for (const [name, usual] of Object.entries(defaults)) {
        texts[name] = query.has(name) ? query.getAll(name).filter(Boolean) : usual;
      }
      pushed = linkOf();
      setProps("link", { data: pushed });
      change({});
    },

    slide() {
      if (!texts) return;
      for (const { id, value } of dash_clientside.callback_context.inputs_list[0]) {
        nameSlider(id.slider);
        if (value === undefined || value === written.positions[id.slider]) continue;
        written.positions[id.slider] = value;
        change({ [id.slider]: stops[id.slider][value] }, true);
      }
    },

    type() {
      if (!texts) return;
      for (const { id, value } of dash_clientside.callback_context.inputs_list[0]) {
        const name = id["slider-box"];
        if (value === written.boxes[name]) continue;
        written.boxes[name] = value;
        const number = value.trim().replace(/\s*[%h]$/, "").replace(/^(\d+),(\d{1,2})$/, "$1.$2");
        change({ [name]: scaled(number, 1 / SLIDERS[name]) });
      }
    },

    notePanels(described, replies) {
      panels = described.map((panel, at) => ({ ...panel, reply: replies[at] }));
      for (const name of sent.keys()) if (!panels.some((panel) => panel.name === name)) sent.delete(name);
      panels.forEach(poll);
      if (texts) catchUp();
    },
  };
})();
