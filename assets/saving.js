// Saving a figure or the whole tab as a picture. Both are drawn in the browser, as the user sees them.
(() => {
  const PNG_SCALE = 3;

  function save(name, blob) {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  window.dash_clientside ??= {};
  dash_clientside.saving = {
    // The figure carries its file's name and heading (see `figure_of`).
    async figure(clicks) {
      if (!clicks) return;
      const { save: id, format } = dash_clientside.callback_context.triggered_id;
      const { data, layout } = document.querySelector(`#${id} .js-plotly-plot`);
      const { stem, alone } = layout.meta;
      const size = { width: alone.width, height: alone.height, scale: format === "png" ? PNG_SCALE : 1 };
      const url = await Plotly.toImage({ data, layout: { ...layout, ...alone } }, { format, ...size });
      save(`${stem}.${format}`, await (await fetch(url)).blob());
    },

    async screenshot(clicks, stem) {
      const app = document.getElementById("app");
      const tab = document.querySelector("#tab > .sheet").id;
      app.classList.add("unrolled");
      try {
        const options = { pixelRatio: 2, backgroundColor: "#f3f5f8", filter: (node) => !node.hidden };
        save(`${stem}_${tab}.png`, await htmlToImage.toBlob(app, options));
      } finally {
        app.classList.remove("unrolled");
      }
    },
  };
})();
