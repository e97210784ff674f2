// Sending files of any size, in pieces. The store `uploads` tells the server's callbacks how it went.
(() => {
  const PIECE_BYTES = 4 * 2 ** 20; // Small enough for any proxy in between.
  let isStopped = false;
  let turn = Promise.resolve();

  const setProps = (id, props) => dash_clientside.set_props(id, props);
  const known = () => document.getElementById("uploader")?.dataset ?? {};

  // Returns what went wrong, if anything.
  async function send(file, report) {
    for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE_BYTES) {
      if (isStopped) return `The upload of ${file.name} was stopped.`;
      report(offset);
      const body = await file.slice(offset, offset + PIECE_BYTES).arrayBuffer().catch(() => null);
      if (!body) return `${file.name} cannot be read. If it is a folder, zip it or drop the files in it.`;
      const query = new URLSearchParams({ page: known().page, name: file.name, size: file.size, offset });
      const reply = await fetch(`api/upload?${query}`, { method: "POST", body });
      const { error } = reply.ok ? await reply.json() : { error: `${file.name} was refused (HTTP ${reply.status}).` };
      if (error) return error;
    }
  }

  async function sendAll(files) {
    const total = files.reduce((sum, file) => sum + file.size, 1);
    let [done, error] = [0, null];
    isStopped = false;
    setProps("uploads", { data: { arriving: true } });
    setProps("upload-progress", { hidden: false });
    for (const file of files) {
      setProps("upload-task", { children: `Uploading ${file.name}…` });
      error = await send(file, (offset) => setProps("upload-share", { value: String((done + offset) / total) }));
      if (error) break;
      done += file.size;
    }
    setProps("upload-progress", { hidden: true });
    setProps("uploads", { data: { error } });
  }

  function add(files) {
    if (files.length) turn = turn.then(() => sendAll(files));
  }

  document.addEventListener("click", ({ target }) => {
    if (target.closest("#upload-stop, #discard")) isStopped = true;
    if (!target.closest("#drop-zone")) return;
    const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    chooser.addEventListener("change", () => add([...chooser.files]));
    chooser.click();
  });

  // Files may be dropped anywhere: the browser would otherwise leave the page to show them.
  const bringsFiles = (event) => known().writable && event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => bringsFiles(event) && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!bringsFiles(event)) return;
    event.preventDefault();
    dash_clientside.link.change({ tab: "data" });
    add([...event.dataTransfer.files]);
  });

  addEventListener("pagehide", () => known().page && navigator.sendBeacon(`api/leave?page=${known().page}`));
})();
