// Saving what is on the page: a figure, a table, the tab as a picture, or the whole study as a report.
(() => {
  const PNG_SCALE = 3;

  critwin.save = (name, blob) => {
    const link = critwin.make("a", { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  };

  // The server sends the title and caption along, as changes to the layout (see figures/standalone.py).
  async function saveFigure(slot, format) {
    const plot = document.querySelector(`#${slot} .js-plotly-plot`);
    const { stem, alone: layout } = critwin.slots.get(slot);
    const size = { width: layout.width, height: layout.height, scale: format === "png" ? PNG_SCALE : 1 };
    const url = await Plotly.toImage({ data: plot.data, layout: { ...plot.layout, ...layout } }, { format, ...size });
    critwin.save(`${stem}.${format}`, await (await fetch(url)).blob());
  }

  async function saveTable(slot) {
    const { stem, caption, table } = critwin.slots.get(slot);
    const { text, error } = await critwin.post("csv", { labels: table.columns.map(({ label }) => label), rows: table.values, caption });
    if (error) critwin.menus.say(error);
    else critwin.save(`${stem}.csv`, new Blob([text]));
  }

  async function saveScreenshot() {
    const app = document.getElementById("app");
    app.classList.add("unrolled");
    try {
      const blob = await htmlToImage.toBlob(app, { pixelRatio: 2, backgroundColor: "#f3f5f8", filter: (node) => !node.hidden });
      critwin.save(`${app.dataset.stem}_${critwin.settings.get("tab")}-tab.png`, blob);
    } finally {
      app.classList.remove("unrolled");
    }
  }

  async function saveReport(kind) {
    const bar = document.getElementById("export-progress");
    critwin.menus.say("");
    saveReport.job?.stop();
    const job = (saveReport.job = critwin.jobs.run("report", { link: critwin.settings.link(), kind }, bar, () => saveReport(kind)));
    const { value: name, error } = await job.ended;
    if (error) critwin.menus.say(error);
    if (name) critwin.save(name, await (await fetch(`api/report/${job.token}`)).blob());
  }

  document.addEventListener("click", ({ target }) => {
    const { save, slot, report } = target.dataset;
    if (save || report) target.closest("details.menu")?.removeAttribute("open");
    if (report) saveReport(report);
    else if (save === "tab") saveScreenshot();
    else if (save === "csv") saveTable(slot);
    else if (save) saveFigure(slot, save);
  });
})();
