// An extension of Voilà's page, which keeps its start in step with the kernel.
{
  const lastCell = new Promise((resolve) =>
    document.readyState === "loading" ? addEventListener("DOMContentLoaded", resolve) : resolve(),
  );

  // The widget manager asks for every widget's state, and then drops all changes until it has built
  // them. Work that finished on a thread just then would never show, so ask again for what changed.
  const catchUp = (manager) => {
    const changed = new Set();
    const note = (_, { header, content }) => {
      if (header.msg_type === "comm_msg") changed.add(content.comm_id);
    };
    const askAgain = async (id) => {
      const model = await manager.get_model(id);
      model.comm?.send({ method: "request_state" }, {});
    };
    manager.kernel.iopubMessage.connect(note);
    manager.restored.connect(() => {
      manager.kernel.iopubMessage.disconnect(note);
      [...changed].filter((id) => manager.has_model(id)).forEach(askAgain);
      changed.clear();
    });
  };

  // The manager waits two seconds for a widget, and gives up without a last look. In a slow browser
  // the widget has arrived by then, and the page would say "model not found" in its place.
  const lookAgain = (manager) => {
    const find = manager.get_model.bind(manager);
    manager.get_model = (id) =>
      find(id).catch((error) => (manager.has_model(id) ? find(id) : Promise.reject(error)));
  };

  const plugin = {
    id: "auditwidgets:catch-up",
    autoStart: true,
    // Not awaited, since a page of prose alone never has a manager.
    activate: (app) => {
      app.widgetManagerPromise.promise.then(lookAgain);
      app.widgetManagerPromise.promise.then(catchUp);
    },
  };

  window._JUPYTERLAB.auditwidgets = {
    init() {},
    // Voilà starts while the cells are still running (see notebook.js). It waits for every
    // extension before it looks for outputs, so this one arrives with the last cell.
    get: () => lastCell.then(() => () => [plugin]),
  };
}
