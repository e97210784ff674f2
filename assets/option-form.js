// A form of the options for reading data (see io/options.py), in folded sections.
critwin.optionForm = (options, changed) => {
  const { make } = critwin;
  const isSwitch = (option) => typeof option.default === "boolean";

  function control(option) {
    if (isSwitch(option)) return make("input", { type: "checkbox", checked: option.default });
    if (option.choices) return make("select", {}, new Option("from the file", ""), ...option.choices.map((choice) => new Option(choice)));
    const usual = option.help.match(/default: ([^)]*)/)?.[1] ?? (option.repeats ? option.metavar.toLowerCase() : "");
    const box = make("input", { type: "text", placeholder: usual, autocomplete: "off" });
    if (option.suggestions.length) box.setAttribute("list", `suggested-${option.name}`);
    return box;
  }

  function valueOf(option) {
    const { checked, value } = controls.get(option);
    if (isSwitch(option)) return checked === option.default ? "" : checked;
    return option.repeats && value.trim() ? value.split(";").filter((part) => part.trim()) : value.trim();
  }

  function field(option) {
    const title = option.help + (option.repeats ? ". Separate several with semicolons." : "");
    const suggested = make("datalist", { id: `suggested-${option.name}` }, ...option.suggestions.map((text) => new Option(text)));
    const label = make("span", { className: "label" }, option.label);
    return make("label", { className: "field", title }, label, controls.get(option), option.suggestions.length ? suggested : "");
  }

  function section(name) {
    const fields = options.filter((option) => option.section === name).map(field);
    return make("details", {}, make("summary", {}, name), make("div", {}, ...fields));
  }

  const controls = new Map(options.map((option) => [option, control(option)]));
  const sections = [...new Set(options.map((option) => option.section))].map(section);
  return {
    element: make("div", { className: "options", onchange: changed }, make("small", {}, "Correct what was understood"), ...sections),
    values: () => Object.fromEntries(options.map((option) => [option.name, valueOf(option)]).filter(([, value]) => value !== "")),

    // Marks the fields that a message names.
    mark(message) {
      for (const [option, box] of controls) {
        const named = message.includes(`“${option.label.replace(/ \(.*/, "")}”`);
        box.ariaInvalid = named ? "true" : null;
        if (named) box.closest("details").open = true;
      }
    },
  };
};
