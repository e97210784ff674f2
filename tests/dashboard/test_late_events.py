"""What the browser does for a part of the page that has left it in the meantime."""

# A grid tells its listeners a moment after the event, by when a new answer may have replaced it.
EVENT_THEN_REMOVAL = """async () => {
    const grid = await dash_ag_grid.getApiAsync(JSON.parse(document.querySelector(".grid").id));
    for (const type of ["gridSizeChanged", "firstDataRendered", "newColumnsLoaded", "cellKeyDown"]) {
        grid.dispatchEvent({ type, api: grid, event: { key: "Enter" }, node: grid.getDisplayedRowAtIndex(0) });
    }
    grid.destroy();
}"""


def test_an_event_of_a_table_that_has_gone_is_ignored(visit, served):
    dashboard = visit(served, "?tab=events")
    dashboard.page.evaluate(EVENT_THEN_REMOVAL)
    dashboard.page.wait_for_timeout(300)
    assert dashboard.faults == []
