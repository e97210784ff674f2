// The settings, as lists of texts by name. The address bar is their only home.
window.critwin = window.critwin || {};

critwin.settings = {
  texts: {},
  defaults: {},

  get(name) {
    return this.texts[name]?.[0] ?? "";
  },

  holds(changes) {
    return Object.entries(changes).every(([name, texts]) => critwin.same(texts, this.texts[name]));
  },

  // δ, α and β are always spelt out, so that a link reads well and outlives a change of defaults.
  link(names = Object.keys(this.texts)) {
    const query = new URLSearchParams();
    for (const name of new Set(["data", ...names])) {
      const texts = this.texts[name];
      if (["delta", "alpha", "beta"].includes(name) || !critwin.same(texts, this.defaults[name])) {
        (texts.length ? texts : [""]).forEach((text) => query.append(name, text));
      }
    }
    return `?${query}`.replaceAll("%2C", ",");
  },

  change(changes) {
    Object.assign(this.texts, changes);
    critwin.show();
    critwin.panels.settingsChanged();
    // Setting a control makes Dash redraw, which would hold up the curves.
    this.controlsTimer ??= setTimeout(() => {
      this.controlsTimer = null;
      critwin.controls.write();
    }, 100);
    // Browsers limit how often the address may change, and a drag would pass the limit.
    this.addressTimer ??= setTimeout(() => {
      this.addressTimer = null;
      history.replaceState(null, "", this.link());
    }, 120);
  },
};

critwin.same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

critwin.make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};
critwin.button = (label, onclick) => critwin.make("button", { onclick }, label);

critwin.start = (start) => {
  if (!document.querySelector("#app .slider input")) {
    setTimeout(() => critwin.start(start), 10);
    return;
  }
  critwin.settings.defaults = start.defaults;
  Object.assign(critwin.controls, { stops: start.stops, regions: start.regions });
  critwin.importing.start(start.form);
  critwin.panels.start(start.panels);
  critwin.settings.change(start.texts);
};

// Bring everything that shows a setting up to date.
critwin.show = () => {
  const settings = critwin.settings;
  const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
  each("[data-tabs]", (part) => (part.hidden = !part.dataset.tabs.split(" ").includes(settings.get("tab"))));
  each("[data-pressable]", (button) => {
    button.setAttribute("aria-pressed", settings.holds(JSON.parse(button.dataset.set)));
  });
  each("details[data-holds]", (group) => {
    const used = group.dataset.holds.split(" ").some((name) => !critwin.same(settings.texts[name], settings.defaults[name]));
    if (used && !group.hasAttribute("data-used")) group.open = true;
    group.toggleAttribute("data-used", used);
  });
  critwin.controls.moveSliders();
};

document.addEventListener("click", (event) => {
  const changes = event.target.closest("[data-set]")?.dataset.set;
  if (changes) critwin.settings.change(JSON.parse(changes));
  if (changes && "tab" in JSON.parse(changes)) document.querySelector(".scroll").scrollTop = 0;
  if (event.target.closest("[data-dismiss]")) event.target.closest(".notice").hidden = true;
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(event.target)) menu.open = false;
  }
});
