// Clicks and lassos on figures. A chart's `layout.meta.click_sets` names the settings that a point's customdata sets.
// On a map with a tool pressed, the server finds the sites (see dashboard/picking.py).
(() => {
  const toolsOf = (plot) => document.querySelector(`[data-map=${plot.closest(".graph").id}]`);
  const toolOf = (plot) => toolsOf(plot)?.querySelector("[aria-pressed=true]")?.dataset.tool;

  async function pick(plot, x, y) {
    const asked = { link: critwin.settings.link(), tool: toolOf(plot), x, y };
    let reply = {};
    if (asked.tool === "group") {
      const check = async (name) => (reply = await critwin.post("region", { ...asked, name })).error;
      if (await critwin.ask("Name this region", `Region ${critwin.settings.texts.group.length + 1}`, check)) {
        toolsOf(plot).firstChild.click();
      } else reply = {};
    } else reply = await critwin.post("pick", asked);
    hint(plot, reply.error);
    if (reply.changes) critwin.settings.change(reply.changes);
    Plotly.update(plot, { selectedpoints: null }, { selections: [] });
  }

  function hint(plot, error) {
    const text = error ?? (toolOf(plot) ? "Click a site, or draw around several." : "");
    plot.closest(".figure").dataset.hint = text;
  }

  function applyTool(plot) {
    const dragmode = toolOf(plot) ? "lasso" : "pan";
    if (toolsOf(plot) && plot.layout.dragmode !== dragmode) Plotly.relayout(plot, { dragmode });
  }

  critwin.listenTo = (plot) => {
    plot.on("plotly_click", ({ points: [point] }) => {
      const { click_sets: names, reveals } = plot.layout.meta ?? {};
      if (toolOf(plot)) pick(plot, [point.x], [point.y]);
      else if (names && point.customdata?.[0]) {
        document.querySelector(`[data-reveal=${reveals}]`)?.scrollIntoView({ block: "nearest", behavior: "smooth" });
        critwin.settings.change(Object.fromEntries(names.map((name, at) => [name, [String(point.customdata[at])]])));
      }
    });
    plot.on("plotly_selected", (selection) => {
      const outline = Object.entries(selection?.lassoPoints ?? {}).sort();
      if (outline.length && toolOf(plot)) pick(plot, outline[0][1], outline[1][1]);
    });
    plot.on("plotly_afterplot", () => applyTool(plot));
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-tool]");
    if (!button) return;
    const wasPressed = button.getAttribute("aria-pressed") === "true";
    for (const other of button.parentElement.children) other.setAttribute("aria-pressed", other === button && !wasPressed);
    const plot = document.querySelector(`#${button.parentElement.dataset.map} .js-plotly-plot`);
    if (!plot) return;
    applyTool(plot);
    hint(plot);
    if (!wasPressed) plot.scrollIntoView({ block: "nearest" });
  });
})();
