// Fills the page's slots with the parts of a reply (see dashboard/answers.py). Text is set as text, never as markup.
(() => {
  const { make } = critwin;
  const CHART = { displaylogo: false, showSendToCloud: false, showTips: false, scrollZoom: false, displayModeBar: false };
  const MAP = { ...CHART, displayModeBar: "hover", doubleClick: "reset", modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]] };
  const shown = new Map(); // By slot: its latest part.

  const items = {
    str: (text) => text,
    Note: ({ text }) => make("li", {}, text),
    Stat({ label, value, detail, colour }) {
      const stat = make("div", { className: "stat" }, make("span", {}, label), make("strong", {}, value), make("small", {}, detail));
      stat.style.borderLeftColor = colour;
      return stat;
    },
    Action({ label, changes, pressed }) {
      const button = make("button", { ariaPressed: pressed }, label);
      button.dataset.set = JSON.stringify(Object.fromEntries(Object.entries(changes).map(([name, texts]) => [name, [texts].flat()])));
      return button;
    },
  };

  function drawItems(place, list) {
    const focused = [...place.children].indexOf(document.activeElement);
    place.replaceChildren(...list.flatMap(Object.entries).map(([kind, item]) => items[kind](item)));
    place.children[focused]?.focus();
  }

  const sizes = new ResizeObserver((changes) => {
    for (const { target, contentRect: box } of changes) {
      const { width, height } = target.firstChild._fullLayout ?? {};
      if (box.width && width && Math.abs(box.width - width) + Math.abs(box.height - height) > 2) Plotly.Plots.resize(target.firstChild);
    }
  });

  function drawFigure(place, { data, layout: { height, ...layout } }) {
    if (height) place.parentElement.style.minHeight = `${height}px`;
    const isNew = !place.firstChild;
    if (isNew) place.append(make("div"));
    Plotly.react(place.firstChild, data, { ...layout, autosize: true }, place.id.endsWith("map") ? MAP : CHART);
    if (!isNew) return;
    critwin.listenTo(place.firstChild);
    sizes.observe(place);
  }

  critwin.slots = {
    get: (slot) => shown.get(slot),

    fill(panel, parts, synthetic) {
      for (const figure of document.querySelectorAll(`.figure[data-panel=${panel}]`)) {
        figure.toggleAttribute("data-synthetic", synthetic);
        figure.toggleAttribute("data-absent", !parts[figure.firstChild.id]);
      }
      // Figures come last, since the rest may change their size.
      for (const [slot, part] of Object.entries(parts).sort(([, a], [, b]) => !!a.figure - !!b.figure)) {
        const [place, content] = [document.getElementById(slot), JSON.stringify(part.figure ?? part.items ?? null)];
        const isSame = shown.get(slot)?.content === content;
        shown.set(slot, { ...part, content });
        if (!place) continue;
        if (part.table) critwin.tables.draw(slot, part.table);
        else if (part.file) place.onclick = () => critwin.save(part.file.name, new Blob([part.file.text]));
        else if (isSame) continue;
        else if (part.items) drawItems(place, part.items);
        else drawFigure(place, part.figure);
      }
    },
  };
})();
