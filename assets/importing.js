// The Data tab's import: files go up in pieces, are read as a preview, and are stored once the user agrees.
// See dashboard/data_routes.py.
(() => {
  const PIECE_BYTES = 4 * 2 ** 20; // Small enough for any proxy in between.
  const { make, button } = critwin;
  let description, parts, draft;

  const newDraft = () => ({ token: critwin.jobs.newToken(), files: new Map(), reads: 0, turn: Promise.resolve() });

  function build() {
    parts = {
      files: make("ul", { className: "files" }),
      bar: make("div", { className: "progress" }),
      error: make("p", { className: "error", role: "alert" }),
      form: critwin.optionForm(description.options, read),
      name: make("input", { type: "text", maxLength: 100, oninput: () => (draft.named = true) }),
      store: Object.assign(button("Import", store), { className: "primary", disabled: true }),
    };
    const named = make("label", { className: "field" }, make("span", { className: "label" }, "Name"), parts.name);
    const actions = make("div", { className: "actions" }, named, parts.store, button("Discard", discard));
    const left = make("div", {}, parts.files, parts.bar, parts.error, actions);
    document.getElementById("draft").replaceChildren(left, parts.form.element);
  }

  function fileRow(name, file) {
    const roles = Object.entries(description.roles).map(([value, label]) => new Option(label, value, false, value === file.role));
    const role = make("select", { ariaLabel: `What ${name} is` }, ...roles);
    role.onchange = () => {
      Object.assign(file, { role: role.value, corrected: true });
      read();
    };
    const remove = Object.assign(button("×", () => removeFile(name)), { ariaLabel: `Remove ${name}` });
    return make("li", {}, make("span", {}, name), role, remove);
  }

  function show(preview, error) {
    parts.files.replaceChildren(...[...draft.files].map(([name, file]) => fileRow(name, file)));
    parts.form.mark((parts.error.textContent = error ?? ""));
    parts.store.disabled = !preview;
    // Without a preview, what is shown below would be taken for these files.
    document.getElementById("overview").hidden = document.getElementById("overview-answer").hidden = !preview;
    if (preview) critwin.panels.pin("overview", `?data=${preview}`);
  }

  async function upload(file, report) {
    for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE_BYTES) {
      report(offset);
      const piece = await file.slice(offset, offset + PIECE_BYTES).arrayBuffer().catch(() => null);
      if (!piece) return `${file.name} cannot be read. If it is a folder, zip it or drop the files in it.`;
      const query = new URLSearchParams({ draft: draft.token, name: file.name, size: file.size, offset });
      const { error } = await critwin.post(`upload?${query}`, piece);
      if (error || draft.stopped) return error ?? `The upload of ${file.name} was stopped.`;
    }
  }

  async function receive(files) {
    const total = files.reduce((sum, file) => sum + file.size, 1);
    let [done, error] = [0, null];
    draft.job?.stop();
    Object.assign(draft, { stopped: false, uploading: true });
    show(null);
    for (const file of files) {
      const state = (offset) => ({ status: "running", message: `Uploading ${file.name}`, share: (done + offset) / total });
      draft.files.delete(file.name);
      error = await upload(file, (offset) => critwin.jobs.showBar(parts.bar, state(offset), "upload", null, () => (draft.stopped = true)));
      if (error) break;
      draft.files.set(file.name, { role: "data" });
      done += file.size;
    }
    const { roles } = await critwin.post("roles", { draft: draft.token, names: [...draft.files.keys()] });
    [...draft.files.values()].forEach((file, at) => file.corrected || (file.role = roles?.[at] ?? "data"));
    critwin.jobs.showBar(parts.bar, null);
    draft.uploading = false;
    if (error) show(null, error);
    else read();
  }

  function add(files) {
    if (!files.length) return;
    if (!draft) build();
    draft ??= newDraft();
    draft.turn = draft.turn.then(() => draft && receive(files));
  }

  async function read() {
    if (draft.uploading) return;
    draft.job?.stop();
    show(null);
    const roles = Object.fromEntries([...draft.files].map(([name, file]) => [name, file.role]));
    const asked = { draft: draft.token, number: ++draft.reads, roles, options: parts.form.values() };
    const { value, error, dropped } = await (draft.job = critwin.jobs.run("read", asked, parts.bar, read)).ended;
    if (dropped) return;
    if (value && !draft.named) parts.name.value = value.name;
    show(value?.preview, error);
  }

  async function store() {
    parts.store.disabled = true;
    const asked = { draft: draft.token, number: draft.reads, name: parts.name.value };
    const { value, error } = await critwin.jobs.run("import", asked, parts.bar, store).ended;
    if (value) critwin.openData(value, "criticality");
    else parts.store.disabled = false;
    parts.error.textContent = error ?? "";
  }

  function removeFile(name) {
    draft.files.delete(name);
    critwin.post("discard", { draft: draft.token, name });
    if (draft.files.size) read();
    else discard();
  }

  async function discard() {
    const leaving = draft;
    leaving.stopped = true;
    await leaving.turn;
    leaving.job?.stop();
    critwin.post("discard", { draft: leaving.token });
    draft = null;
    document.getElementById("draft").replaceChildren();
    document.getElementById("overview").hidden = document.getElementById("overview-answer").hidden = false;
    critwin.panels.pin("overview", null);
  }

  critwin.importing = { start: (form) => (description = form) };

  document.addEventListener("click", (event) => {
    if (!event.target.closest("#drop-zone")) return;
    const chooser = make("input", { type: "file", multiple: true, onchange: () => add([...chooser.files]) });
    chooser.click();
  });
  // Files may be dropped anywhere: the browser would otherwise leave the page to show them.
  const takesFiles = (event) => document.getElementById("drop-zone") && event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => takesFiles(event) && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!takesFiles(event)) return;
    event.preventDefault();
    critwin.settings.change({ tab: ["data"] });
    add([...event.dataTransfer.files]);
  });
  addEventListener("pagehide", () => draft && critwin.post("discard", { draft: draft.token }));
})();
