// Keeps each control and its setting in step. A kind says how a control shows a setting and how it changes one.
(() => {
  const settings = critwin.settings;
  const isNumber = (text) => text.trim() !== "" && Number.isFinite(Number(text));
  // What is no number goes to the server as typed, and the server says what is wrong with it.
  const scaled = (text, factor) => (isNumber(text) ? String(Number((text * factor).toPrecision(12))) : text);
  const typedNumber = (text) => text.trim().replace(/\s*[%h]$/, "").replace(/^(\d+),(\d{1,2})$/, "$1.$2");

  const parts = (quota) => quota.match(/^(.+?)([<>]?=)([^<>=]*)$/s)?.slice(1) ?? [quota, "=", ""];
  const quotaOf = (region) => settings.texts.quota.map(parts).find(([name]) => name === region);
  const relations = new Map(); // By region: the kind of quota that was picked before any count was typed.
  const relationOf = (region) => quotaOf(region)?.[1] ?? relations.get(region) ?? "=";

  function changeQuota(region, relation, count) {
    relations.set(region, relation);
    const quotas = settings.texts.quota.map(parts).filter(([name]) => name !== region);
    if (count.trim()) quotas.push([region, relation, count.trim()]);
    // Quotas reach across regions, and the total follows them where it must.
    const promised = quotas.reduce((sum, [, kind, number]) => sum + (kind === "<=" ? 0 : Number(number)), 0);
    const complete = quotas.filter(([, kind]) => kind === "=").length === document.querySelectorAll(".quota").length;
    const total = promised > 0 && (complete || promised > settings.get("n")) ? { n: [String(promised)] } : {};
    return { quota: quotas.map((quota) => quota.join("")), ...(count.trim() && { region: ["all"] }), ...total };
  }

  const kinds = {
    text: {
      show: (name) => settings.get(name),
      change(name, text) {
        if (name === "region" && !text) return {}; // The list clears itself while its options change.
        if (name === "region") return { region: [text], quota: [] };
        if (!text.trim() && name !== "delta" && name !== "n") return { [name]: settings.defaults[name] };
        return { [name]: [["delta", "spacing", "time_limit"].includes(name) ? typedNumber(text) : text] };
      },
    },
    percent: {
      show: (name) => settings.get(name).split(",").map((text) => scaled(text, 100)).join(", "),
      change(name, text) {
        if (!text.trim() && name !== "alpha" && name !== "beta") return { [name]: settings.defaults[name] };
        const shares = name === "alphas" ? text.replaceAll("%", "").split(/[,;\s]+/).filter(Boolean) : [typedNumber(text)];
        return { [name]: [shares.map((share) => scaled(share, 0.01)).join(",")] };
      },
    },
    "percent-slider": {
      show: (name) => Math.min(100, Math.max(0, Math.round(100 * settings.get(name)) || 0)),
      change: (name, value) => ({ [name]: [String(value / 100)] }),
    },
    "stops-slider": {
      show(name) {
        const distances = critwin.controls.stops.map((stop) => Math.abs(stop - settings.get(name)) || 0);
        return distances.indexOf(Math.min(...distances));
      },
      change: (name, value) => ({ [name]: [critwin.controls.stops[value]] }),
    },
    measure: {
      show: () => (settings.get("measure").startsWith("p") ? "percentile" : settings.get("measure")),
      change: (name, value) => ({ measure: [value === "percentile" ? "p90" : value] }),
    },
    percentile: {
      show: () => settings.get("measure").match(/^p(.*)/s)?.[1] ?? "",
      change: (name, text) => ({ measure: [text.trim() ? `p${typedNumber(text)}` : "mean"] }),
    },
    switch: {
      show: (name) => (settings.get(name) === "on" ? ["on"] : []),
      change: (name, value) => ({ [name]: [value.length ? "on" : "off"] }),
    },
    list: {
      show: (name) => settings.texts[name].join(settings.texts[name].some((text) => text.includes(",")) ? "; " : ", "),
      change: (name, text) => ({ [name]: text.split(text.includes(";") ? ";" : ",").map((part) => part.trim()).filter(Boolean) }),
    },
    quota: { show: (region) => quotaOf(region)?.[2] ?? "", change: (region, count) => changeQuota(region, relationOf(region), count) },
    relation: { show: relationOf, change: (region, relation) => changeQuota(region, relation, quotaOf(region)?.[2] ?? "") },
  };

  function newSlider({ slider: name, kind, top, name: label }) {
    const oninput = ({ target }) => settings.change(kinds[kind].change(name, Number(target.value)));
    return critwin.make("input", { type: "range", max: top, role: "slider", ariaLabel: label, oninput });
  }

  const shown = new Map(); // By id: the value that each control holds, as far as we know.

  critwin.controls = {
    stops: [],
    regions: [],

    // Dash calls this when any control's value changes, also when `write` changed it.
    read() {
      const changes = {};
      for (const { id, value } of dash_clientside.callback_context.inputs_list[0]) {
        const key = JSON.stringify([id.control, id.setting]);
        const known = shown.get(key);
        shown.set(key, { id, value });
        if (known && !critwin.same(known.value, value)) {
          Object.assign(changes, kinds[id.control].change(id.setting, value ?? ""));
        }
      }
      if (Object.keys(changes).length) settings.change(changes);
      else if (settings.texts.tab) this.write();
    },

    write() {
      document.querySelector("[data-percentile]").hidden = kinds.measure.show() !== "percentile";
      const own = settings.texts.group.map((text) => text.split("=")[0]).map((name) => [name, name]);
      const options = [...this.regions, ...own].map(([value, label]) => ({ value, label }));
      if (!critwin.same(options, this.offered)) {
        dash_clientside.set_props({ control: "text", setting: "region" }, { options: (this.offered = options) });
      }
      for (const control of shown.values()) {
        const value = kinds[control.id.control].show(control.id.setting);
        if (!critwin.same(value, control.value)) {
          control.value = value;
          dash_clientside.set_props(control.id, { value });
        }
      }
    },

    moveSliders() {
      for (const track of document.querySelectorAll("[data-slider]")) {
        const { slider: name, kind, top, unit } = track.dataset;
        const slider = track.firstChild ?? track.appendChild(newSlider(track.dataset));
        slider.ariaValueNow = slider.value = kinds[kind].show(name);
        slider.ariaValueText = `${kinds[unit === "%" ? "percent" : "text"].show(name)} ${unit}`;
        slider.style.setProperty("--filled", slider.value / top);
      }
    },
  };
})();
