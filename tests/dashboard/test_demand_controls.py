"""The threshold from demand in the sidebar."""

from critwin.support.values import percent


def test_its_boxes_redraw_the_curves_and_stay_in_step_with_others(visit, served, farms):
    def is_shown(alpha_percent):
        """A flat demand over equal potentials is a fixed threshold."""
        return f"In {percent(farms.gamma(farms.ids('France'), 24, alpha_percent, 80))} of" in board.text("curves-panel")

    board = visit(served, "?alpha=0.3&demand=500").unfold("More settings")
    assert not board.page.get_by_label("Most per site").is_visible()
    assert "Set “Most per site, MW”, or" in board.choose("α is a", "share of demand").text("curves-error")
    board.type("Most per site", "100")
    assert is_shown(30)
    board.type("Sites that share", "3")
    assert is_shown(50)
    board.click("Deployment").type("How many", "2")
    assert board.page.get_by_label("Sites that share").input_value() == "2"
