// Switching between data sets, deleting one, and downloading the real sample.
(() => {
  // Other data has other regions and steps, so only the tab carries over.
  critwin.openData = (id, tab) => location.assign(`?${new URLSearchParams(id ? { data: id, tab } : { tab })}`);

  async function remove({ delete: id, name }) {
    if (!confirm(`Delete “${name}” for everyone who uses this server? Links to it will stop working.`)) return;
    const { error } = await critwin.post("delete", { id });
    document.getElementById("entries-error").textContent = error ?? "";
    if (error) return;
    if (id === critwin.settings.get("data")) critwin.openData("", "data");
    else document.querySelector(`[data-delete="${id}"]`).closest("li").hidden = true;
  }

  async function fetchSample() {
    const [start, fault, bar] = ["sample", "sample-error", "sample-progress"].map((id) => document.getElementById(id));
    [start.hidden, fault.textContent] = [true, ""];
    const { value, error } = await critwin.jobs.run("sample", {}, bar, fetchSample).ended;
    if (value) critwin.openData(value, "criticality");
    [start.hidden, fault.textContent] = [!error, error ?? ""];
  }

  document.addEventListener("click", ({ target }) => {
    if ("open" in target.dataset) critwin.openData(target.dataset.open, "data");
    if ("delete" in target.dataset) remove(target.dataset);
    if (target.id === "sample") fetchSample();
  });
})();
