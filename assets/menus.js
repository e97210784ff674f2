// The team's scenarios, and signing out.
(() => {
  const { make, button } = critwin;
  const say = (text) => (document.getElementById("menu-error").textContent = text ?? "");

  async function save() {
    const check = async (name) => (await critwin.post("save-scenario", { name, link: critwin.settings.link() })).error;
    if (await critwin.ask("Name this scenario for the team", "", check)) document.getElementById("scenarios").parentElement.open = true;
  }

  async function remove(name) {
    if (!confirm(`Delete “${name}” for everyone who uses this server?`)) return;
    say((await critwin.post("delete-scenario", { name })).error);
    list();
  }

  function row({ name, link, data_name, author, saved, warning }, editable) {
    const about = [data_name, author, saved.slice(0, 10)].filter(Boolean).join(" · ");
    const text = make("div", {}, make("a", { href: `?${link}` }, name), make("small", {}, about), make("small", { className: "warning" }, warning));
    return make("li", {}, text, editable ? Object.assign(button("Delete", () => remove(name)), { ariaLabel: `Delete ${name}` }) : "");
  }

  async function list() {
    const { scenarios = [], faults = [], editable, error } = await critwin.post("scenarios");
    const notes = [error, ...faults, !error && !scenarios.length && "No scenario is saved yet."].filter(Boolean);
    document.getElementById("scenarios").replaceChildren(
      make("ul", { className: "entries" }, ...scenarios.map((scenario) => row(scenario, editable))),
      ...notes.map((note) => make("p", { className: "help" }, note)),
      editable ? Object.assign(button("Save this view…", save), { className: "primary" }) : "",
    );
  }

  critwin.menus = { say };
  document.addEventListener("toggle", ({ target }) => target.open && target.querySelector("#scenarios") && list(), true);
  document.addEventListener("click", async ({ target }) => {
    if (target.id !== "sign-out") return;
    await critwin.post("sign-out", {});
    location.reload();
  });
  document.addEventListener("keydown", ({ key }) => key === "Escape" && document.querySelector("details.menu[open]")?.removeAttribute("open"));
})();
