// A small question in the page. It resolves with the answer, or null; `check` may return why an answer is refused.
critwin.ask = (question, suggestion, check) =>
  new Promise((resolve) => {
    const { make, button } = critwin;
    const box = make("input", { type: "text", value: suggestion, maxLength: 60, required: true });
    const fault = make("p", { className: "error", role: "alert" });
    const cancel = Object.assign(button("Cancel", () => dialog.close()), { type: "button" });
    const actions = make("div", { className: "actions" }, make("button", { className: "primary" }, "Save"), cancel);
    const form = make("form", {}, make("label", { className: "field" }, make("span", { className: "label" }, question), box), fault, actions);
    const dialog = make("dialog", { onclose: () => (dialog.remove(), resolve(null)) }, form);
    form.onsubmit = async (event) => {
      event.preventDefault();
      fault.textContent = (await check(box.value)) ?? "";
      if (fault.textContent) return;
      resolve(box.value);
      dialog.close();
    };
    document.body.append(dialog);
    dialog.showModal();
    box.select();
  });
